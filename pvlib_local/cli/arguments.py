"""The commands and their options. Nothing here imports the numerical libraries."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from .._version import __version__
from . import values

_PAPERS = "mialhe, hruska, bayhan, jarray or el-tayyan"
_ELEMENTS = "collection, power-law-shunt, contact-barrier, distributed-resistance or second-diode"
_IRRADIANCE = "in W/m2, or such as 100mW/cm2 or 1sun"
_COLUMN = "a label, or a number from 1"


def parse(arguments: Sequence[str]) -> Namespace:
    """Read the arguments, or exit with status 2."""
    return build_parser().parse_args(_with_negative_values_attached(arguments))


def build_parser() -> ArgumentParser:
    """Return the parser of all the commands."""
    parser = ArgumentParser(
        prog="pvlib-local",
        description="Diode parameters of solar cells from current-voltage curves. "
        "Not part of pvlib.",
        epilog="Exit status: 0 all done; 1 some input failed, and the rest is reported; "
        "2 wrong usage.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}."
        return commands.add_parser(name, help=summary, description=description, allow_abbrev=False)

    inspect = command("inspect", "show how some files are read, without fitting")
    _add_json(inspect)
    _add_file(inspect, "FILE.csv", "a sample sheet, filled in for you to edit", required=False)
    _add_reading(inspect)

    fit = command("fit", "fit every curve in some files")
    _add_output(fit, "results.csv, results.json, report.html and a figure and table for a paper")
    _add_batch(fit)
    _add_device(fit, "the part of a name that the scans of one device share, given as for --group")
    _add_reading(fit)
    _add_fitting(fit)

    report = command("report", "draw the report of saved results again, without fitting")
    report.add_argument("path", metavar="RESULTS", help="a results.json, or its folder")
    _add_out(report, "the report, instead of beside the results,")
    _add_batch(report)

    series = command("series", "follow one device through temperatures or intensities")
    _add_output(series, "series.csv, series.json and series.html")
    series.add_argument(
        "--temperatures",
        type=values.temperatures,
        metavar="T,T,...",
        help="one for each file, in the order given; a folder's files go in natural order (5C "
        "before 15C). Not needed if the files or their names state them",
    )
    for end, side in (("lowest", "colder"), ("highest", "warmer")):
        flag, summary = f"--{end}-temperature", f"leave out {side} measurements"
        series.add_argument(flag, type=values.temperature, metavar="T", help=summary)
    _add_reading(series)
    _add_fitting(series)

    diagnose = command("diagnose", "find what limits each device, from all that was measured of it")
    _add_output(diagnose, "diagnosis.csv, diagnosis.json and diagnosis.html")
    _add_device(
        diagnose,
        "what one device's measurements share: folder, the Nth part of their names, or what "
        "a regular expression matches",
    )
    _add_reading(diagnose)

    notebook = command("notebook", "write a notebook that runs all five papers on some files")
    _add_file(notebook, "FILE.ipynb", "the notebook", required=True)
    _add_reading(notebook)

    reproduce = command("reproduce", "compare the papers' printed numbers with computed ones")
    reproduce.add_argument("paper", nargs="?", metavar="PAPER", help=f"{_PAPERS} (default all)")
    _add_json(reproduce)
    return parser


def _add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print a JSON array of records")


def _add_file(parser: ArgumentParser, shown: str, what: str, required: bool) -> None:
    parser.add_argument("--out", type=Path, required=required, metavar=shown, help=f"write {what}")
    parser.add_argument("--force", action="store_true", help="replace it even if it was edited")


def _add_output(parser: ArgumentParser, names: str) -> None:
    _add_json(parser)
    _add_out(parser, names)


def _add_out(parser: ArgumentParser, names: str) -> None:
    parser.add_argument("--out", type=Path, metavar="FOLDER", help=f"write {names} there")
    parser.add_argument("--force", action="store_true", help="replace files that you have edited")
    parser.add_argument(
        "--jobs", type=values.jobs, metavar="N", help="use N processes, or all cores for -1"
    )


def _add_device(parser: ArgumentParser, summary: str) -> None:
    parser.add_argument("--device", dest="device_by", metavar="PART", help=summary)


def _add_batch(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--figures",
        type=values.count,
        default=3,
        metavar="N",
        help="draw N fits in full in the report (default 3), and sketch the rest",
    )
    add(
        "--group",
        dest="group_by",
        metavar="PART",
        help="compare devices by folder (the default), by the Nth part of their names, by what a "
        "regular expression matches, or by none",
    )


def _add_reading(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="FILE_OR_FOLDER", help="what to read")
    group = parser.add_argument_group("conditions and columns, which override the file")
    for flag, name, read, shown, summary in (
        ("samples", "samples", str, "FILE", "a sample sheet, as `inspect --out` writes it"),
        ("temperature", "temperature_kelvin", values.temperature, "T", "such as 33C or 306.15K"),
        ("area", "area_cm2", values.area, "AREA", "in cm2, or as 16mm2; Jsc is Isc over this"),
        ("cells-in-series", "cells_in_series", values.count, "N", "for a module"),
        ("irradiance", "irradiance_w_m2", values.irradiance, "E", _IRRADIANCE),
        ("voltage-column", "voltage_column", values.column, "COLUMN", _COLUMN),
        ("current-column", "current_column", values.column, "COLUMN", _COLUMN),
        ("voltage-unit", "voltage_unit", str, "UNIT", "V or mV"),
        ("current-unit", "current_unit", str, "UNIT", "such as A, mA, mA/cm2 or A/m2"),
    ):
        group.add_argument(f"--{flag}", dest=name, type=read, metavar=shown, help=summary)
    light = group.add_mutually_exclusive_group()
    for kind, lit in (("light", True), ("dark", False)):
        flag, summary = f"--{kind}", f"the curves are {kind} ones"
        light.add_argument(flag, dest="illuminated", action="store_const", const=lit, help=summary)


def _add_fitting(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the fit").add_argument
    add(
        "--model",
        choices=("single", "double", "auto", "extended"),
        help="one diode (default), two, whichever of those the data prefer, or one diode with "
        "the elements that the data call for",
    )
    add(
        "--element",
        dest="elements",
        action="append",
        metavar="NAME",
        help=f"add {_ELEMENTS} to the circuit; may be repeated",
    )
    add(
        "--intervals",
        choices=("quick", "profile", "bootstrap"),
        help="how the 95 %% intervals are found (default quick)",
    )
    add("--seed", type=values.count, metavar="N", help="seeds the bootstrap (default 0)")
    add(
        "--loss",
        choices=("linear", "soft_l1", "cauchy"),
        help="least squares (linear, the default), or a loss that resists outliers",
    )
    for end, side in (("lowest", "below"), ("highest", "above")):
        summary = f"fit no point {side} this; in V, or such as 600mV"
        add(f"--{end}-voltage", type=values.voltage, metavar="V", help=summary)
    add(
        "--current-noise",
        type=values.positive,
        metavar="SIGMA",
        help="in A, or in A/cm2 if only a density is known",
    )
    add("--voltage-noise", type=values.voltage_noise, metavar="SIGMA", help="in V, or such as 1mV")
    for flag, name, read, shown, summary in (
        ("--fix", "fixed", values.fixed_value, "NAME=VALUE", "hold a parameter; may be repeated"),
        ("--bound", "bounds", values.bound, "NAME=LOW:HIGH", "limit a parameter; may be repeated"),
    ):
        add(flag, dest=name, type=read, action="append", metavar=shown, help=summary)


def _with_negative_values_attached(arguments: Sequence[str]) -> list[str]:
    """Write ``--temperature -20C`` with an equals sign, or argparse takes it for two options."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-\.?\d", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined
