import os
import re
import signal
import subprocess
import sys

from tests.helpers import ROOT

PATIENCE_SECONDS = 120


class Server:
    """The real product in processes of its own, with a data folder of its own."""

    def __init__(self, home):
        environment = {**os.environ, "CELLWRIGHT_HOME": str(home)}
        for name in ("DJANGO_SETTINGS_MODULE", "DATABASE_URL"):
            environment.pop(name, None)
        self.process = subprocess.Popen(
            [sys.executable, ROOT / "manage.py", "serve", "--port", "0"],
            env=environment,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.address = self._printed(r"http://\S+(?=/ )")
        self.setup_link = self._printed(r"http://\S+/setup/\S+")

    def _printed(self, pattern):
        return next(match[0] for line in self.process.stdout if (match := re.search(pattern, line)))

    def stop(self):
        """Ctrl-C. The output ends only when the worker, which shares it, has ended too."""
        self.process.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)
        return self.process.communicate(timeout=PATIENCE_SECONDS)[0]
