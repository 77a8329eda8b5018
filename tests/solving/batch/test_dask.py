"""A real cluster of worker processes."""

import os
import signal

import pytest

import congtax as ct

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.heavy


@pytest.fixture(scope="module")
def client():
    import dask

    sizes = {"n_workers": 2, "threads_per_worker": 1, "processes": True}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        distributed.LocalCluster(host="127.0.0.1", dashboard_address=None, **sizes) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_small_games_travel_in_chunks(client, games, expected):
    executor, sizes = client.get_executor(), []
    submit = executor.submit
    executor.submit = lambda call, task: sizes.append(len(task.items)) or submit(call, task)
    *answers, bad = ct.solve_many([*games, {"agents": 3}], executor=executor)
    assert [answer.to_dict() for answer in answers] == expected
    assert isinstance(bad, ct.InputError) and len(sizes) < len(games) / 3


def test_closing_one_batch_does_not_cancel_its_twin(client, games, expected):
    first, second = (ct.solve_many(games, executor=client.get_executor()) for _ in range(2))
    next(first), next(second)
    first.close()
    assert [answer.to_dict() for answer in second] == expected[1:]


def test_the_client_itself_is_refused(client):
    with pytest.raises(ct.InputError, match="get_executor"):
        ct.solve_many([], executor=client)


def test_the_command_uses_the_cluster(client, batch, lines, saved, expected):
    scheduler = client.cluster.scheduler
    before = scheduler.n_tasks
    assert batch(lines, "--scheduler", client.scheduler.address).exit_code == 0
    assert saved("solution") == expected and scheduler.n_tasks > before


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1"])
def test_a_bad_address_is_refused(batch, lines, address):
    done = batch(lines, "--scheduler", address)
    assert done.exit_code == 2 and "cannot connect" in done.stderr


def test_no_result_is_lost_with_a_worker(client, games, expected):
    victim, found = min(client.run(os.getpid).values()), []
    for answer in ct.solve_many(games * 3, executor=client.get_executor()):
        found.append(answer.to_dict())
        if len(found) == 40:
            os.kill(victim, signal.SIGKILL)
    assert found == expected * 3
    assert victim not in client.run(os.getpid).values()


def test_a_game_that_kills_workers_fails_alone(client, games, expected):
    def die_on_the_large_game(progress):
        if progress.value is not None and 1e12 < progress.value < 1e300:
            os._exit(1)

    fatal = ct.Game({"r": ct.Polynomial([1e13])}, {"a": [["r"]]})
    given = [games[0], fatal, games[1]]
    options = {"executor": client.get_executor(), "callback": die_on_the_large_game}
    before, lost, after = ct.solve_many(given, **options)
    assert isinstance(lost, distributed.KilledWorker)
    assert [before.to_dict(), after.to_dict()] == expected[:2]
