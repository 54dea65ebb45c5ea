"""The picture of a trajectory: its course in time, and below that whatever portraits it has."""

from trophic.plotting import trajectory_phase, trajectory_time
from trophic.plotting.picture import Picture
from trophic.plotting.trajectory_data import Trajectory


def compose(picture: Picture) -> None:
    trajectory = Trajectory(picture)
    trajectory_time.compose(trajectory)
    trajectory_phase.compose(trajectory)
