"""Errors of a run or a rig as a whole, which no test reported, as JUnit test cases."""

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from sunproof._config.patience import patiently

from .folder import writing

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f]")


def add_errors(path: Path, errors: Mapping[str, str], *, anew: bool) -> None:
    with writing(path):
        root = ElementTree.Element("testsuites") if anew else ElementTree.parse(path).getroot()
        if (suite := root.find("testsuite")) is None:
            suite = ElementTree.SubElement(root, "testsuite", name="sunproof", failures="0")
        for name, message in errors.items():
            case = ElementTree.SubElement(
                suite, "testcase", classname="sunproof", name=_NOT_IN_XML.sub("?", name)
            )
            ElementTree.SubElement(case, "error", message=_NOT_IN_XML.sub("?", message))
        for count in ("tests", "errors"):
            suite.set(count, str(int(suite.get(count, 0)) + len(errors)))
        patiently(partial(ElementTree.ElementTree(root).write, path, "utf-8", xml_declaration=True))
