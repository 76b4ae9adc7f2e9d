"""Run one analysis on a scenario file and print the result as JSON."""

from argparse import ArgumentParser, Namespace

from dashboard.cli._files import print_json, read_scenario
from engine.analyses import analysis_names, find_analysis


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("analysis", metavar="ANALYSIS", help=", ".join(analysis_names()))
    parser.add_argument("scenario", metavar="SCENARIO.json", help="a scenario file, or - for standard input")


def execute(arguments: Namespace) -> None:
    scenario = read_scenario(arguments.scenario)
    print_json(find_analysis(arguments.analysis)(scenario).to_dict())
