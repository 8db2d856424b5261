from django.urls import URLPattern, URLResolver, include, path
from django.views.generic import RedirectView, TemplateView
from drf_spectacular.views import SpectacularJSONAPIView

from cells.api.urls import router as cells_router
from plant.api.urls import plant_router, root_router
from plant.site import pages
from plant.site.garbage import collect_between_requests
from scheduling.api import router as scheduling_router

api: list[URLPattern | URLResolver] = [
    path("", RedirectView.as_view(pattern_name="api:docs")),
    path("docs/", TemplateView.as_view(template_name="api.html"), name="docs"),
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path("", include(root_router.urls)),
    path(
        "plants/<int:plant_id>/",
        include(plant_router.urls + cells_router.urls + scheduling_router.urls),
    ),
]
urlpatterns = [
    path("", include("plant.web.account_urls")),
    path("plants/<int:plant_id>/", pages.plant_home, name="plant"),
    path("plants/<int:plant_id>/parts/<int:pk>/", pages.part_page, name="part"),
    # Before the plant's own: adding a part is a page of the cells app.
    path("plants/<int:plant_id>/", include("cells.urls")),
    path("plants/<int:plant_id>/", include("scheduling.urls")),
    path("", include("plant.web.urls")),
    path("api/v1/", include((api, "api"))),
]

# The views have now imported the whole program.
collect_between_requests()
