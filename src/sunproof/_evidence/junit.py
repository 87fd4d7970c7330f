"""Errors of a run or a rig as a whole, which no test reported, as JUnit test cases."""

import re
from collections.abc import Mapping
from xml.etree import ElementTree

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f]")


def with_errors(document: bytes | None, errors: Mapping[str, str]) -> bytes:
    """Return a JUnit document, or a new one, with a test case for each error."""
    if document and not errors:
        return document
    root = ElementTree.fromstring(document) if document else ElementTree.Element("testsuites")
    if (suite := root.find("testsuite")) is None:
        suite = ElementTree.SubElement(root, "testsuite", name="sunproof", failures="0")
    for name, message in errors.items():
        case = ElementTree.SubElement(
            suite, "testcase", classname="sunproof", name=_NOT_IN_XML.sub("?", name)
        )
        ElementTree.SubElement(case, "error", message=_NOT_IN_XML.sub("?", message))
    for count in ("tests", "errors"):
        suite.set(count, str(int(suite.get(count, 0)) + len(errors)))
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))
