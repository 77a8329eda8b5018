"""A cluster from the files machines.csv and jobs.csv, and perhaps services.csv."""

from pathlib import Path

from congtax._base.errors import InputError, located
from congtax._files import folders
from congtax._files.cluster import rules
from congtax._files.cluster.columns import read_parts
from congtax._files.cluster.headers import JOBS, SERVICES, machine_header
from congtax._files.options import ClusterOptions, warn
from congtax._files.text.delimited import read_rows
from congtax._model.cluster.game import ClusterGame
from congtax._model.cluster.parts import require_known_services


def read_cluster(folder: Path, options: ClusterOptions) -> ClusterGame:
    machines, jobs = folders.table(folder, "machines"), folders.table(folder, "jobs")
    if machines is None or jobs is None:
        missing = "machines.csv" if machines is None else "jobs.csv"
        raise InputError(f"{folder}: {missing} is missing; a cluster is machines.csv and jobs.csv")
    rows = read_rows(machines, machine_header(options.pack)), read_rows(jobs, JOBS)
    parts, place = read_parts(*rows, options.cost, options.wait_cost, options.pack)
    if services := folders.table(folder, "services"):
        try:
            parts = parts._replace(services=rules.services(read_rows(services, SERVICES)))
        except InputError as error:
            if any(parts.memberships):
                raise
            warn(error, "no job names a service, so the file is not read")
    require_known_services(parts, place)
    with located(folder):
        cluster = ClusterGame._build(*parts)
    return cluster._name_misfits(place)
