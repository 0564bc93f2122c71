"""Which fields of a draft nobody has chosen, so that the composer can fold them away."""

from collections.abc import Iterable

from fixtui.client.client import Client
from fixtui.errors import InputError
from fixtui.venues.fieldnames import tag_named
from fixtui.venues.templates import Template
from fixtui.venues.tomlfile import Settings
from fixtui.wire import AUTO, Field, Message

_NAME_THE_ORDER = {11, 41}


class _ComposerFile(Settings, frozen=True):
    folded: tuple[str, ...] = ()
    folded_in_answers: tuple[str, ...] = ()


def routine_fields(
    client: Client, draft: Message, chosen: Iterable[int] = (), *, is_answer: bool = False
) -> frozenset[Field]:
    """`chosen` are the tags that the user has named. `is_answer` says that the acceptor drafted all the others."""
    dictionary, drafter, broker = client.dictionary, client.drafter, client.broker
    settings = client.profile.settings
    listed, in_answers = _listed(client)
    tags = {*dictionary.header, *dictionary.trailer, *listed}
    order = client.order(draft[41]) or client.order(draft[11])
    if broker:
        tags |= {*broker.settings.echo} - _NAME_THE_ORDER if order or is_answer else set()
    if broker and is_answer:
        tags |= {*in_answers, *broker.settings.report_fields, *broker.settings.fill_fields} - _NAME_THE_ORDER
        usual = set(draft.fields)
    else:
        template = next((one for one in drafter.built_in.values() if one.type == draft.msg_type), Template())
        usual = {Field(35, draft.msg_type), *drafter.build(template).fields}
        usual |= {Field(8, settings.begin_string), Field(49, settings.sender), Field(56, settings.target)}
        usual |= {Field(*pair) for pair in (*client.profile.defaults.items(), *(order.terms.items() if order else ()))}
    named = set(chosen)
    return frozenset(
        field
        for field in draft.fields
        if field.tag not in named and (field.value == AUTO or (field.tag in tags and field in usual))
    )


def _listed(client: Client) -> tuple[set[int], set[int]]:
    """What the venue's folder, and those that it extends, say is folded: always, and in answers."""
    always, in_answers = set[int](), set[int]()
    for file in client.venue.files("composer.toml"):
        lists = file.convert(_ComposerFile)
        for tags, names in ((always, lists.folded), (in_answers, lists.folded_in_answers)):
            for name in names:
                try:
                    tags.add(tag_named(name, client.dictionary))
                except InputError as error:
                    file.fail(name, str(error))
    return always, in_answers
