import itertools
import multiprocessing
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import congtax as ct
from congtax._solving.batch.chunks import chunked


def our_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("congtax")]


def documents(answers):
    return [answer.to_dict() for answer in answers]


@pytest.mark.parametrize("workers", [1, 2, 5])
def test_answers_are_those_of_solve_in_order(games, expected, workers):
    assert documents(ct.solve_many(iter(games), workers=workers)) == expected
    assert not our_threads()


def test_a_process_pool_gives_the_same_and_stays_open(games, expected):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        bad, *rest = ct.solve_many([lambda: 0, *games], executor=pool)
        assert isinstance(bad, ct.InputError) and documents(rest) == expected
        assert pool.submit(abs, -1).result() == 1


def test_options_reach_long_and_short_solves(games):
    both, options = [ct.generate.bundles(900), games[0]], {"seed": 7, "effort": 0.1, "tol": 1e-3}
    answers = ct.solve_many(both, workers=2, **options)
    assert documents(answers) == documents(ct.solve(game, **options) for game in both)


@pytest.mark.parametrize("workers", [1, 2])
def test_documents_paths_and_bad_games(games, expected, tmp_path, workers):
    games[1].save(path := tmp_path / "game.json.gz")
    given = [games[0].to_dict(), None, path, tmp_path / "absent.json", {"agents": 1}, str(path)]
    answers = list(ct.solve_many(given, workers=workers))
    assert documents(answers[i] for i in (0, 2, 5)) == [expected[0], expected[1], expected[1]]
    assert [type(answers[i]) for i in (1, 3, 4)] == [ct.InputError] * 3
    assert "absent.json" in str(answers[3])


def test_a_document_may_be_reused_by_its_generator():
    def growing():
        cost = {"type": "polynomial", "coefficients": [0, 1]}
        document = {"resources": {"r": cost}, "agents": {"a": {"actions": [["r"]]}}}
        for count in range(1, 60):
            document["agents"]["a"]["count"] = count
            yield document

    assert [s.cost for s in ct.solve_many(growing(), workers=2)] == [n * n for n in range(1, 60)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"workers": 0}, "workers"),
        ({"tol": -1}, "tol"),
        ({"efort": 1}, "did you mean 'effort'"),
        ({"backend": "x"}, "backend"),
        ({"callback": 3}, "callback"),
        ({"executor": 4}, "executor"),
    ],
)
def test_options_are_checked_by_the_call(options, words):
    with pytest.raises(ct.InputError, match=words):
        ct.solve_many([], **options)


def test_one_game_is_not_a_batch(games):
    for given in games[0], games[0].to_dict(), "game.json", None:
        with pytest.raises(ct.InputError, match="iterable of games"):
            ct.solve_many(given)


@pytest.mark.parametrize(("workers", "ahead"), [(1, 0), (2, 8 * 50)])
def test_an_endless_input_is_read_a_bounded_way_ahead(workers, ahead):
    game, read = ct.generate.placement(4), itertools.count()
    answers = ct.solve_many((game for _ in read), workers=workers)
    assert len(list(itertools.islice(answers, 1500))) == 1500
    assert next(read) <= 1500 + ahead
    del answers
    assert not our_threads()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_failing_input_loses_no_earlier_answer(games, expected, workers):
    def failing():
        yield from games[:45]
        raise KeyError("the source")

    answers = ct.solve_many(failing(), workers=workers)
    assert documents(itertools.islice(answers, 45)) == expected[:45]
    with pytest.raises(KeyError, match="the source"):
        next(answers)


def test_ctrl_c_stops_long_solves_after_their_pass():
    once, phases = threading.Lock(), set()

    def slow_pass(progress):
        phases.add(progress.phase)
        time.sleep(0.2)
        if once.acquire(blocking=False):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    endless = itertools.repeat(ct.generate.bundles(900))
    with pytest.raises(KeyboardInterrupt):
        next(ct.solve_many(endless, workers=2, callback=slow_pass))
    assert phases == {"bound"} and not our_threads()


def test_closing_cancels_what_an_executor_has_not_begun(games):
    futures, gate = [], threading.Event()

    class Held(ThreadPoolExecutor):
        def submit(self, call, task):
            turn = len(futures)
            futures.append(super().submit(lambda: held(turn) and call(task)))
            if turn == 3:
                full.set()
            return futures[-1]

    def held(turn):
        return (gate if turn else full).wait(30)

    full = threading.Event()
    with Held(1) as pool:
        answers = ct.solve_many(games, executor=pool)
        next(answers)
        answers.close()
        gate.set()
    assert [future.cancelled() for future in futures[2:]] == [True, True]


def test_chunks_grow_to_the_budget_and_heavy_items_go_alone():
    weights = [600] * 20 + [10**6] + [600] * 3
    chunks = list(chunked(weights, float, 5000, 2))
    assert list(map(len, chunks)) == [1, 1, 2, 2, 4, 4, 5, 1, 1, 3]
    assert list(itertools.chain(*chunks)) == weights
