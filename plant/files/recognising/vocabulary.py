"""The words that headings are made of, by the idea that each stands for.

Words are in lower case, without accents, and in the singular. Those of a phrase are joined. A word
that changes what a column means, such as 'cost', 'queue' or 'previous', must not be listed among
the fillers: a heading with a word that its column does not expect is not matched.
"""

# Words that say nothing about a column.
FILLERS = "of the in per for to de del di du des der la le pro je por par"

WORDS = {
    # Things
    "part": (
        "part item product prod article sku component workpiece teil artikel produkt werkstuck "
        "bauteil sachnummer produit producto produto prodotto articulo articolo artigo pieza peca "
        "产品 零件 工件 品番"
    ),
    "material": "material materiel materiale 物料",
    "machine": (
        "machine mach mc workcenter workcentre workctr wrkctr wc workstation workplace station "
        "resource equipment equip eqp maschine arbeitsplatz anlage ressource betriebsmittel poste "
        "postedetravail postedecharge maquina centrodetrabajo puestodetrabajo centrodetrabalho "
        "recurso equipo macchina centrodilavoro risorsa maszyna 设备 机器 机床 工作中心 設備"
    ),
    "operation": (
        "operation op ops oper opr opn task activity vorgang arbeitsgang arbeitsvorgang avo "
        "operacion operacao operazione operacja bewerking 工序 工程"
    ),
    "process": "process proc prozess proceso processo",
    "step": "step stage phase schritt arbeitsschritt etape paso etapa fase",
    "sequence": "sequence seq position pos folge reihenfolge secuencia sequencia sequenza 顺序",
    "route": "route routing arbeitsplan gamme ruta roteiro",
    "job": "job",
    "order": (
        "order ordered workorder wo mo so auftrag fertigungsauftrag bestellung ordre commande orden ordem "
        "pedido ordine commessa 订单 工单"
    ),
    "operator": (
        "operator employee emp worker staff person personnel mitarbeiter werker bediener personal "
        "operateur employe operario operador empleado trabajador operatore 员工"
    ),
    "cell": "cell zelle cellule celda celula",
    "shift": "shift schicht turno",
    "closure": (
        "closure downtime shutdown holiday maintenance outage breakdown unavailability "
        "stillstand wartung feiertag"
    ),
    # What is said of them
    "id": (
        "id no nr num nbr number code key ref reference identifier index idx nummer kennung "
        "numero codigo codice cod 编号 编码 代码 号"
    ),
    "name": "name nom nombre nome naam nazwa 名称",
    "description": (
        "description desc descr text bezeichnung beschreibung benennung kurztext designation "
        "libelle descripcion descricao descrizione"
    ),
    "type": "type kind class category typ tipo",
    "group": "group grp family gruppe groupe grupo",
    "revision": "revision rev version",
    "priority": "priority prio prioritat priorite prioridad prioridade priorita 优先级",
    "reason": "reason cause grund motif motivo",
    "qualified": "qualified certified trained qualifiziert",
    # Times
    "time": (
        "time duration dur zeit dauer temps duree tiempo duracion tempo durata tijd czas "
        "时间 工时 時間"
    ),
    "run": (
        "run running processing machining operating cycle ct bearbeitung lauf zyklus usinage "
        "ciclo procesamiento lavorazione 加工"
    ),
    "setup": (
        "setup changeover rust ruest rusten ruesten einricht reglage preparation preparacion "
        "preparacao attrezzaggio omstel 准备 换型 段取"
    ),
    "hours": "hour hr hrs h stunde heure hora",
    "overtime": "overtime ot uberstunden ueberstunden",
    "date": "date datetime timestamp dt at on datum fecha 日期",
    "start": "start starting begin from beginn anfang von debut inicio inizio desde 开始",
    "end": "end ending finish stop until ende bis fin fim fine hasta 结束",
    "release": "release released arrival ready freigabe",
    "due": (
        "due deadline delivery termin liefer fallig faellig falligkeit echeance livraison entrega "
        "consegna scadenza 交期 交货"
    ),
    "promised": "promise promised requested need needed ship",
    "day": "day weekday dayofweek tag wochentag jour dia giorno",
    "week": "week weekly woche semaine semana",
    "month": "month monthly monat mois mensual",
    "year": "year yearly annual annum yr jahr annee annuel annuelle ano anual anno annua 年",
    "period": "period periode horizon",
    # Amounts
    "demand": "demand bedarf nachfrage demande besoin demanda domanda 需求 需求量",
    "quantity": (
        "quantity qty menge stuckzahl stueckzahl quantite qte cantidad quantidade qtd quantita "
        "aantal ilosc 数量"
    ),
    "volume": "volume vol usage forecast sales",
    "count": "count copies anzahl",
    "piece": "piece pc pcs unit each ea stuck stueck stk unite unitaire unidad unitario pezzo 单件",
    "uom": "uom unitofmeasure einheit",
    "lot": "lot batch los lote lotto 批量",
    "size": "size grosse groesse taille tamano",
    "base": "base basis",
    "rate": "rate throughput output",
    "wage": "wage salary pay lohn salaire salario",
    "hourly": "hourly horaire",
    # Words that narrow a meaning without changing it, where a column allows them
    "usual": (
        "standard std planned plan planning estimated est expected nominal ideal target default "
        "average avg mean soll vorgabe estandar 标准"
    ),
    "main": "main primary preferred assigned eligible usable",
    "required": "required req",
    "work": "work working production manufacturing mfg arbeit fertigung produktion",
    "available": "available avail capacity kapazitat verfugbar",
    "customer": "customer kunde",
    "earliest": "earliest",
    "current": "current today",
}
