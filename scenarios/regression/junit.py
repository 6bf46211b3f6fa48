"""A check as JUnit XML: a suite for each scenario, and a case for each variant."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..judging.expectations import _unjudged
from .check import Checked

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""XML 1.0 has no way to write these, not even escaped."""
_NAME = "axlefmu check"


def _is_junit_file(path: Path) -> bool:
    """Whether a check wrote it."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return f'<testsuites name="{_NAME}"'.encode() in file.read(100)
    return False


def junit_xml(checks: Sequence[Checked]) -> str:
    root = Element("testsuites", name=_NAME)
    for checked in checks:
        suite = SubElement(root, "testsuite", name=checked.name, time=f"{checked.seconds:.3f}")
        if checked.error:
            case = SubElement(suite, "testcase", classname=checked.name, name="scenario")
            kind = "error" if checked.bad_input else "failure"
            SubElement(case, kind, message=checked.error).text = checked.error
        for name, variant in {} if checked.bad_input else checked.variants.items():
            seconds = f"{checked.seconds / len(checked.variants):.3f}"
            case = SubElement(suite, "testcase", classname=checked.name, name=name, time=seconds)
            if failures := variant.failures():
                lines = [*(f"changed: {change}" for change in variant.changes or ()), *failures]
                SubElement(case, "failure", message=failures[0]).text = "\n".join(lines)
        result = checked.result
        for name, why in _unjudged(result.scenario.header, result.variants).items() if result else ():
            case = SubElement(suite, "testcase", classname=checked.name, name=f"expect.{name}")
            SubElement(case, "skipped", message=why)
        if checked.notes:
            SubElement(suite, "system-out").text = "\n".join(checked.notes)
    for group in (root, *root):
        for count, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            group.set(count, str(len(group.findall(f".//{tag}"))))
    indent(root)
    return _NOT_IN_XML.sub("\ufffd", f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')
