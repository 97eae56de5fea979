import inspect
import multiprocessing
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from flint import ctx

import exactstab as es
from exactstab.runtime.lock import locked
from tests.support import EXAMPLE_6


def proved_and_checked(index):
    system = es.system(**EXAMPLE_6 | {"memory": 20 + index})
    result = es.certify(system, method=("winding", "roots")[index % 2])
    return es.check(result.proof).verdict, result.proof.to_json(), str(result)


def test_threads_give_what_one_thread_gives():
    interval, precision = sys.getswitchinterval(), ctx.prec
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(proved_and_checked, range(8)))
    finally:
        sys.setswitchinterval(interval)
    assert ctx.prec == precision
    assert found == list(map(proved_and_checked, range(8)))


@pytest.fixture
def hold():
    """Has another thread take the lock. Returns the event that makes it let go."""
    taken, done = threading.Event(), threading.Event()

    def take():
        threading.Thread(target=locked(lambda: (taken.set(), done.wait()))).start()
        taken.wait()
        return done

    yield take
    done.set()


def test_late_parts_of_results_and_generators_wait_for_the_lock(hold):
    result, cases = es.certify(es.system(**EXAMPLE_6)), es.hard_cases(1)
    uses = [lambda: result.poles, lambda: result.notes, result.to_dict, cases.__next__]
    uses += [result.__str__, result._repr_html_]
    done = hold()
    with ThreadPoolExecutor(len(uses)) as pool:
        futures = [pool.submit(use) for use in uses]
        done.wait(0.3)
        finished_early = [future.done() for future in futures]
        done.set()
    assert not any(finished_early)
    assert all(future.exception() is None for future in futures)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fork_does_not_inherit_a_held_lock(hold):
    certify, system = es.certify, es.system(A=-1, alpha=1)
    hold()
    child = multiprocessing.get_context("fork").Process(target=certify, args=[system], daemon=True)
    child.start()
    child.join(30)
    assert child.exitcode == 0


def test_public_functions_keep_their_identity_and_signature():
    for name in es.__all__:
        assert pickle.loads(pickle.dumps(getattr(es, name))) is getattr(es, name)
    assert "timeout" in inspect.signature(es.certify).parameters
