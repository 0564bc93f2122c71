"""The Encoded fields, whose bytes are in the character set that MessageEncoding (347) names."""

import codecs
import re

from fixtui.dictionary.model import Dictionary
from fixtui.errors import InputError
from fixtui.wire import AUTO, Field, Message, visible

_CHARACTER_SET = re.compile(r"(?i)(utf|iso|euc|shift|sjis|cp|windows|gb|big5|koi8|latin|ks)[\w-]{0,12}", re.ASCII)


def encoding_of(message: Message) -> str:
    """Python's name for it. UTF-8 if the message names none that is known."""
    try:
        return codecs.lookup(message[347]).name if _CHARACTER_SET.fullmatch(message[347]) else "utf-8"
    except LookupError:
        return "utf-8"


def is_encoded(tag: int, dictionary: Dictionary) -> bool:
    definition = dictionary.field(tag)
    return definition is not None and definition.type == "DATA" and "Encoded" in definition.name


def with_encoded_texts(draft: Message, dictionary: Dictionary) -> Message:
    """Typed text is UTF-8 until here. Other bytes, and those that a given length counts, stay as they are."""
    if 347 not in draft or (encoding := encoding_of(draft)) == "utf-8":
        return draft
    fields = list(draft.fields)
    for at, (tag, value) in enumerate(fields):
        is_counted = (
            at > 0 and dictionary.data_tags.get(fields[at - 1].tag) == tag and fields[at - 1].value == str(len(value))
        )
        if value == AUTO or is_counted or not is_encoded(tag, dictionary):
            continue
        try:
            fields[at] = Field(tag, value.encode("latin-1").decode("utf-8").encode(encoding).decode("latin-1"))
        except UnicodeDecodeError:
            continue
        except UnicodeEncodeError as error:
            raise InputError(
                f'{dictionary.label(tag)} has "{visible(error.object[error.start])}", which {draft[347]} lacks. '
                "Set MessageEncoding=UTF-8, or give the bytes as \\xNN."
            ) from None
    return Message(fields)
