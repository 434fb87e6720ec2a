"""Another solver's results. They have no case, since nothing is solved."""

from femnotch.simulation.cases import ResultsSource


def check(source: ResultsSource) -> None:
    from femnotch.simulation.imported import load_results

    load_results(source)
