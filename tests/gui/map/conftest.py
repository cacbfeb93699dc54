import pytest
import shiboken6

from edgeplanner.domain.case import Case, Link, Site
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.gui.map import MapView
from edgeplanner.maps.scene import empty_state


@pytest.fixture(scope="module")
def shared_view(qapp):
    view = MapView()
    view.resize(900, 560)
    view.show()
    yield view
    view.close()
    shiboken6.delete(view)


@pytest.fixture
def view(shared_view, qtbot, caplog):
    """An empty map. A page takes a while to load, so a module shares one. Any script error fails the test."""
    shared_view.show_points([], [])
    shared_view.browser.change(**empty_state())
    qtbot.waitUntil(lambda: shared_view.is_settled, timeout=30_000)
    yield shared_view
    assert not [record.message for record in caplog.get_records("call") if "Map page" in record.message]


@pytest.fixture(scope="session")
def case():
    """Chicago has both an AP and an EN, at the very same place."""
    sites = (
        Site("chi", "Chicago", "ap", 41.85, -87.65, demand=50),
        Site("den", "Denver", "ap", 39.74, -104.98, demand=40),
        Site("mia", "Miami", "ap", 25.77, -80.19, demand=30),
        Site("CH", "Chicago", "en", 41.85, -87.65, capacity=100),
        Site("DA", "Dallas", "en", 32.78, -96.81, capacity=80),
    )
    links = tuple(
        Link(ap.id, en.id, 5, 2, 0.01, (1, 2, 3), (0.1, 0.5, 0.9), delay_source=source)
        for ap in sites[:3]
        for en, source in zip(sites[3:], ("measured", "estimated"), strict=True)
    )
    return Case(sites, links, level_names=("Bronze", "Silver", "Gold"))


@pytest.fixture(scope="session")
def plan():
    rows = [("chi", "CH", 3, 50), ("den", "CH", 0, 5), ("den", "DA", 1, 35), ("mia", "DA", 2, 30)]
    return Plan(tuple(PlanRow(*row) for row in rows))
