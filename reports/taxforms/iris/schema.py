"""Loading and validating against the IRIS XML schema, from the folder that an administrator has configured."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lxml import etree

from compliance.tax.models import FilingYear
from pitaudit.refusals import Refused

WRITTEN_TO_VERSION = "2.0.3"  # Tax year 2025's.
_MOST_FAULTS = 5


@dataclass(frozen=True)
class Schema:
    validator: etree.XMLSchema
    year: str
    version: str

    def __str__(self) -> str:
        return f"the IRIS schema for tax year {self.year}, version {self.version}"

    def check(self, root: etree._Element) -> None:
        """Raise `Refused` if the XML is invalid.

        It names only elements, since the validator's messages may quote TINs.
        """
        if not self.validator.validate(root):
            errors: Any = self.validator.error_log
            faults = dict.fromkeys(_fault(error.message) for error in errors)
            raise Refused(f"The file does not meet {self}: {'; '.join(list(faults)[:_MOST_FAULTS])}.")


def load_schema(folder: str) -> Schema:
    parser = etree.XMLParser(no_network=True, resolve_entities=False)
    try:
        document = etree.parse(Path(folder, FilingYear.SCHEMA_FILE), parser)
        validator = etree.XMLSchema(document)
    except (OSError, etree.LxmlError):
        raise Refused(f"The folder {folder} does not hold a whole IRIS schema. See Settings → Tax.") from None
    year, version = ((document.findtext(f".//{{*}}{name}") or "").strip()[:20] for name in ("TaxYr", "VersionNum"))
    return Schema(validator, year or "unknown", version or WRITTEN_TO_VERSION)


def _fault(message: str) -> str:
    names = re.findall(r"\{urn:[^}]*\}(\w+)", message) or ["An element"]
    if "not expected" in message or "Missing child" in message:
        return f"at {names[0]} it expects {' or '.join(names[1:4]) or 'nothing more'}"
    return f"{names[0]} has a value that it does not allow"
