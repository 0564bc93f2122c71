"""Numbers as FIX writes them."""

from decimal import Decimal


def plain_number(number: Decimal) -> str:
    """With no exponent and no trailing zeros. Unlike `Decimal.normalize`, it never rounds."""
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
