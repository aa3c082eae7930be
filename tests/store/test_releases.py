import pytest

from shared.backend import Backend
from shared.engine import Release
from shared.engine.errors import ConflictError, NotFoundError
from shared.store.releases import Releases
from tests.support.processes import wait_until
from tests.support.pumps import ask, profile

pytestmark = pytest.mark.usefixtures("each_store")


def candidate(backend, efficiency):
    changed = profile(weights={"efficiency": efficiency})
    return backend.releases.add(Release(backend.releases.active().catalog, [changed]), "qa", "").id


def test_another_process_gets_the_same_answers_from_a_stored_release(connect, demo):
    Releases(connect()).add(demo, "qa", "")
    assert ask(Releases(connect()).get(demo.id)) == ask(demo)


def test_a_follower_switches_without_a_restart(backend):
    other_process = Backend(backend.settings)
    follower = other_process.releases
    first, second = follower.active().id, candidate(backend, 200)
    with other_process.following():
        assert follower.active().id == first
        backend.releases.activate(second, "qa", "better")
        wait_until(lambda: follower.active().id == second)


def test_two_people_cannot_both_replace_the_same_release(backend):
    first, mine, yours = backend.releases.active_id(), candidate(backend, 1), candidate(backend, 2)
    backend.releases.activate(mine, "me", "mine", replacing=first)
    with pytest.raises(ConflictError):
        backend.releases.activate(yours, "you", "yours", replacing=first)
    assert backend.releases.active_id() == mine


def test_an_unknown_release_cannot_be_activated(backend):
    with pytest.raises(NotFoundError):
        backend.releases.activate("nothing", "qa", "typo")
