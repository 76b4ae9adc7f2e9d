"""The work of a job: drawing one panel."""

import logging
from typing import NamedTuple

from dashboard.kit import Context, View
from dashboard.pages import panels
from engine.errors import InputError, NotApplicableError
from engine.progress import CancelledError

_log = logging.getLogger(__name__)


class Task(NamedTuple):
    """A panel to draw, by the names of its package and module."""

    page: str
    panel: str
    context: Context

    @property
    def is_slow(self) -> bool:
        return panels(self.page)[self.panel].slow

    def perform(self) -> str:
        """The view as JSON. A fault becomes a view that explains it."""
        try:
            return panels(self.page)[self.panel].view(self.context).to_json()
        except NotApplicableError as error:
            return View(str(error)).to_json()
        except InputError as error:
            return View("", warning=str(error)).to_json()
        except CancelledError:
            raise
        except MemoryError:
            return View("", warning="The server ran out of memory. Try fewer names, sectors or paths.").to_json()
        except Exception:
            _log.exception("The panel %s/%s failed.", self.page, self.panel)
            return View("", warning="This tab failed through a fault in TrancheLab; the server's log has it.").to_json()
