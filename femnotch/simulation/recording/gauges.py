"""The whole body's displacement, load and opening."""

from femnotch.simulation.recording.measure import Increment, Measure
from femnotch.solver.analysis import Analysis


class Gauges(Measure):
    """A column for each of the case's gauges, and its elastic rate, by which the increments are aimed."""

    def record_elastic(self, analysis: Analysis) -> None:
        case, state = self.model.case, analysis.elastic
        for check in case.checks:
            check(state)
        rates = {name: gauge(state) / state.drive for name, gauge in case.gauges.items()}
        self.model.about.elastic_rates = rates | {"drive": 1.0}

    def record(self, increment: Increment) -> None:
        for name, gauge in self.model.case.gauges.items():
            increment.row[name] = gauge(increment.state)
