"""The picture of a trajectory: its course in time, and below that whatever portraits it has."""

from trophic.plotting import trajectory_many, trajectory_phase, trajectory_time
from trophic.plotting.picture import Picture
from trophic.plotting.trajectory_data import Trajectory


def compose(picture: Picture) -> None:
    trajectory = Trajectory(picture)
    trajectory_many.compose(trajectory)
    trajectory_time.compose(trajectory)
    if trajectory.arrays:
        trajectory_many.compose_ranks(trajectory)
    else:
        trajectory_phase.compose(trajectory)
