"""A profile as the rows of a form: from a file or a mail to text, and from text back to settings."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from msgspec import ValidationError, convert, to_builtins

from fixtui.dictionary import Dictionary
from fixtui.errors import InputError
from fixtui.profiles.cfg_file import is_cfg, is_toml
from fixtui.profiles.credentials import LOGON_TAG, PUBLIC_CREDENTIALS, is_source, may_become_source
from fixtui.profiles.files import load_profile, save_profile
from fixtui.profiles.profile import Profile, ProfileSettings, Tls, address_text, is_there, split_address
from fixtui.profiles.questions import FIELDS, RESETS, Question, questions
from fixtui.profiles.quickfix_cfg import read_cfg
from fixtui.profiles.welcome import read_details
from fixtui.venues.fieldnames import tag_named
from fixtui.venues.home import config_folder, home_expanded, named_file
from fixtui.venues.masking import Masker
from fixtui.venues.textfile import read_text
from fixtui.venues.venue import Venue, find_venue, load_venue, venue_names

_NEW = {
    "venue": "fix", "version": "FIX.4.4", "host": "127.0.0.1", "heartbeat": "30", "resets": "never", "tls": "no",
    "verify": "yes", "min_version": "1.2", "production": "no", "role": "initiator",
}  # fmt: skip
_PATHS = ("dictionary", "ca_file", "cert_file", "key_file")
_TABLES = {"logon_tags": "logon", "header_tags": "fields"}
# Of a saved profile, when a file is read into its form. No engine has these settings.
_KEPT_AT_IMPORT = {"production", "variables", "secret_tags", "journal", "strict", "reconnect"}
_PAIR = re.compile(r"\b(\w+)=(.*?)(?=[\s|]+\w+=|[\s|]*$)")
_PROXY = re.compile(r"(socks5|socks4a?|http)://([^@]+?)/?").fullmatch


class WrongAnswer(InputError):
    def __init__(self, row: str, problem: str) -> None:
        super().__init__(problem)
        self.row = row


class Sheet:
    def __init__(self, profile: Profile | None = None) -> None:
        """With a saved profile, it edits that."""
        self._profile = self._source = profile  # the latter is where the rows last came from
        self._venue = profile.venue if profile else load_venue("fix")
        self.answers = self._answers_of(profile) if profile else dict(_NEW)
        self._before = dict(self.answers) if profile else {}
        self._wants_tls = self.answers["tls"] == "yes" and not self._venue.settings.tls  # whatever the venue
        self._imported: dict[str, Any] = {}  # a file's settings, for those that have no row
        self._venues = tuple(dict.fromkeys([*venue_names(), self.answers["venue"]]))

    @property
    def name(self) -> str:
        return self._profile.name if self._profile else self["name"]

    def __getitem__(self, row: str) -> str:
        return self.answers.get(row, "").strip()

    @property
    def sections(self) -> dict[str, list[Question]]:
        port = int(self["port"]) if re.fullmatch(r"[0-9]{1,5}", self["port"]) else 0
        sections = questions(self._venue.variant(self["target"], port), self._venues, self.answers)
        return {**sections, "Session": sections["Session"][1:]} if self._profile else sections

    @property
    def rows(self) -> list[Question]:
        return [row for rows in self.sections.values() for row in rows]

    @property
    def _dictionary(self) -> Dictionary:
        return self._source.dictionary if self._source else self._venue.dictionary(self["version"])

    def offer_venue(self, venue: Venue) -> None:
        """Chooses one that may not be among the choices yet."""
        is_saved = venue.folder.parent == (config_folder() / "venues").resolve()
        name = venue.folder.name if is_saved or venue.is_built_in else str(venue.folder)
        self._venues = tuple(dict.fromkeys([*self._venues, name]))
        self.choose_venue(name)

    def choose_venue(self, name: str) -> None:
        """Brings its version, TLS and CompID, where the rows still hold those of the last."""
        self.answers["venue"], before = name, self._venue.settings
        self._venue = load_venue(name, self._source.folder if self._source else None)
        settings = self._venue.settings
        if settings.version != before.version:
            self.answers["version"] = settings.version
        if settings.tls != before.tls:
            self._wants_tls |= self["tls"] == "yes" and not before.tls
            self.answers["tls"] = "yes" if settings.tls or self._wants_tls else "no"
        if self["target"] in ("", *before.comp_ids):
            self.answers["target"] = "" if settings.asks.get("target") else next(iter(settings.comp_ids), "")

    def shown(self, row: Question) -> str:
        """With stars for a secret, character for character."""

        def hidden(value: str) -> str:
            return value if may_become_source(value) else "*" * len(value)

        def shown_pair(pair: re.Match[str]) -> str:
            is_secret = self._is_secret(pair[1], in_logon=pair[2] if row.name == "logon" else "")
            return f"{pair[1]}={hidden(pair[2]) if is_secret else pair[2]}"

        text = self.answers.get(row.name, "")
        if row.name in _TABLES:
            return _PAIR.sub(shown_pair, text)
        if row.name == "resets" and text == "never":
            return self._venues_resets() or text
        if row.name == "proxy":
            return re.sub(r"(?<=:)[^/].*(?=@)", lambda login: "*" * len(login[0]), text)
        return hidden(text) if row.is_secret else text

    def _venues_resets(self) -> str:
        habits = self._venue.variant(self["target"]).settings.session
        if habits.reset_on_connect:
            return "at each logon, by the venue"
        return habits.resets_daily_at and f"at {habits.resets_daily_at} UTC, by the venue"

    def _tag(self, name: str) -> int | None:
        return int(name) if re.fullmatch(r"[0-9]{1,9}", name) else self._dictionary.tag_of(name)

    def _is_secret(self, name: str, in_logon: str = "") -> bool:
        """`in_logon` is the field's value in the Logon, if it has one there."""
        masker = Masker(self._venue, self._dictionary, self._source.settings.secret_tags if self._source else ())
        try:
            tag = tag_named(name, self._dictionary)
        except InputError:
            return False
        masker.cover_logon([(tag, in_logon)])
        return masker.is_secret(tag)

    # Filling the rows

    def read_file(self, name: str) -> str:
        """Returns what to tell the user."""
        path = home_expanded(name.strip().strip("\"'"))
        if is_there(path) and not is_cfg(text := read_text(path)) and not is_toml(text):
            return self.read_paste(text, path.name)
        return self._take_profile(load_profile(str(path.absolute()), otherwise="initiator"))

    def read_paste(self, text: str, source: str = "the paste") -> str:
        if is_cfg(text) and re.search(r"(?im)^\s*(\[|Socket\w+Port\s*=)", text):  # a mail may quote a BeginString
            return self._take_profile(read_cfg(Path(source), text, "", otherwise="initiator"), named=False)
        values, several, remarks = read_details(text)
        if not values:
            raise InputError(
                f'Nothing in {source} looks like "Host: …" or "SenderCompID: …". Type the settings into the form.'
            )
        if self["venue"] == "fix" and (venue := _venue_called(values.get("target", ""))):
            self.choose_venue(venue)
            values["venue"] = venue
        names = {row.name for row in self.rows}
        if "access_key" in values and "access_key" not in names:  # an API key goes by either name
            values.setdefault("username", values.pop("access_key"))
        if follower := self._venue.settings.follows.get(57):
            given = values.get("sender_sub", "") if follower.tag == 50 else ""
            values = {"target_sub": follower.values[given], **values} if given in follower.values else values
        self.answers |= values
        self._wants_tls |= values.get("tls") == "yes"
        labels = {row.name: row.label for row in self.rows if row.name in values}
        doubt = ", ".join(labels[name] for name in several if name in labels)
        doubt = f" It has more than one {doubt}: the first is used." if doubt else ""
        read = f"From {source}: {', '.join(labels.values())}.{doubt} Check them. `ctrl+t` tests the address."
        return " ".join([*remarks, read])

    def _take_profile(self, profile: Profile, *, named: bool = True) -> str:
        _ = profile.dictionary  # if it cannot be read, the rows stay as they are
        self._source, self._venue = profile, profile.venue
        settings = _written(profile.settings)
        for key in ("dictionary", "transport_dictionary", "engine_store", "tls.ca", "tls.cert", "tls.key", "tls.crl"):
            settings |= {key: str(profile.path(settings[key]).resolve())} if key in settings else {}
        name = self["name"] or (re.sub(r"[^\w.-]", "-", profile.name) if named else "")
        kept = {"name": name, **({"production": "yes"} if self["production"] == "yes" else {})}
        self.answers, self._imported = {**self._answers_of(profile), **kept}, settings
        for row, key in zip(_PATHS, ("dictionary", "tls.ca", "tls.cert", "tls.key"), strict=True):
            self.answers[row] = settings.get(key, "")
        self.answers["venue"] = profile.venue.name if profile.venue.is_built_in else str(profile.venue.folder)
        self._venues = tuple(dict.fromkeys([*self._venues, self["venue"]]))
        return " ".join(
            [
                "All its settings are used, including those that this form does not show. `ctrl+t` tests the address.",
                *profile.notices,
            ]
        )

    def _answers_of(self, profile: Profile) -> dict[str, str]:
        settings, tls = profile.settings, profile.tls_for(profile.settings.host)
        asked = {**{name: name for name in profile.venue.asked_fields if name not in FIELDS.values()}, **FIELDS}
        by_tag = {tag_named(name, profile.dictionary): row for row, name in asked.items()}
        fields = {
            name: (by_tag.get(tag_named(name, profile.dictionary)), value) for name, value in settings.fields.items()
        }
        plain = ("venue", "host", "port", "sender", "target", "heartbeat", "role", "dictionary")
        files, proxy = tls or Tls(), settings.proxy
        return {
            **{name: str(getattr(settings, name)) for name in plain},
            **{name: str(source) for name, source in settings.credentials.items()},
            **{row: _text(value) for row, value in fields.values() if row},
            "version": profile.dictionary_version,
            "resets": next((words for words, key in RESETS.items() if getattr(settings, key)), "never"),
            "tls": "yes" if tls else "no",
            "ca_file": files.ca,
            "cert_file": files.cert,
            "key_file": files.key,
            "server_name": files.server_name,
            "min_version": files.min_version,
            "verify": "yes" if files.verify else "no",
            "production": "yes" if settings.production else "no",
            "logon_tags": " ".join(f"{name}={_text(value)}" for name, value in settings.logon.items()),
            "header_tags": " ".join(f"{name}={_text(value)}" for name, (row, value) in fields.items() if not row),
            "backups": " ".join(address_text(*address) for address in profile.addresses[1:]),
            "proxy": f"{proxy.type}://{address_text(proxy.host, proxy.port)}" if proxy else "",
        }

    # From the rows to settings

    def save(self) -> dict[str, str]:
        """Returns the secrets that were typed, by their credentials' names. The file says to ask for them."""
        for row in self.rows:
            if row.is_needed and not self[row.name] and not row.key.startswith(("credentials.", "fields.")):
                raise WrongAnswer(row.name, f"{row.label.capitalize()} is needed.")
        try:
            if not self._profile and named_file("profiles", self.name).exists():
                raise InputError(f'A profile "{self.name}" exists already. Choose another name.')
        except InputError as error:
            raise WrongAnswer("name", str(error)) from None
        changes, secrets = self._changes()
        save_profile(self.name, changes, existing=self._profile is not None)
        return secrets

    def trial(self) -> tuple[Profile, dict[str, str]]:
        """As it would be saved, for trying its address. It needs no name and no ids yet."""
        for name in ("host", "port"):
            if not self[name]:
                raise WrongAnswer(name, f"{name.capitalize()} is needed.")
        changes, secrets = self._changes()
        data: dict[str, Any] = {"sender": "", "target": ""}
        for dotted, value in [*(_written(self._profile.settings) if self._profile else {}).items(), *changes.items()]:
            table, _, key = dotted.rpartition(".")
            if table and value is not None and not isinstance(data.get(table), dict):
                data[table] = {}
            place = data.get(table) if table else data
            if isinstance(place, dict) and value is None:
                place.pop(key, None)
            elif isinstance(place, dict):
                place[key] = value
        try:
            settings = convert({"sender": "", "target": "", **data}, ProfileSettings)
        except ValidationError as error:
            raise InputError(f"{error}.") from None
        return Profile(
            self.name or "This profile", settings, self._venue, self._profile.folder if self._profile else Path()
        ), secrets

    def _changes(self) -> tuple[dict[str, Any], dict[str, str]]:
        """By dotted key, where None removes one. What was not touched is left as the file has it."""
        before = _written(self._profile.settings) if self._profile else {}
        replaced = {key.partition(".")[0] for key in before if self._imported} - _KEPT_AT_IMPORT
        changes = {**dict.fromkeys(replaced), **self._imported}
        imported = self._answers_of(self._source) if self._imported and self._source else self._before
        for row in self.rows:
            is_implied = row.name == "tls" and self["tls"] == "yes"  # by the venue, perhaps, for another host
            if self[row.name] != imported.get(row.name, "") or is_implied or (self._imported and row.name == "venue"):
                changes |= self._settings_for(row, changes if self._imported else {**before, **changes})
        secrets = {}
        for key, value in changes.items():
            table, _, name = key.rpartition(".")
            is_secret = (
                name not in PUBLIC_CREDENTIALS if table == "credentials" else table == "logon" and self._is_secret(name)
            )
            if is_secret and value is not None and not is_source(str(value)) and value != before.get(key):
                changes[key] = "prompt"
                secrets[name if table == "credentials" else f"{LOGON_TAG}{tag_named(name, self._dictionary)}"] = str(
                    value
                )
        return changes, secrets

    def _settings_for(self, row: Question, now: Mapping[str, Any]) -> dict[str, Any]:
        text = self[row.name]
        match row.name:
            case "name":
                return {}
            case "version":
                transport, _, version = text.rpartition("/")
                return {"version": version, "begin_string": transport or None}
            case "port" | "heartbeat":
                least, most = (1, 65535) if row.name == "port" else (0, 999_999)
                if not re.fullmatch(r"[0-9]{1,9}", text) or not least <= int(text) <= most:
                    raise WrongAnswer(
                        row.name, f"{row.label.capitalize()} must be a whole number from {least} to {most}."
                    )
                return {row.key: int(text)}
            case "host" if re.search(r"[\s/]|^[^:]*:[^:]*$", text):
                raise WrongAnswer(
                    "host", "Write only a name or an IP address as the host. The port is a separate setting."
                )
            case "resets":
                flag = True if text == "on disconnect" else None
                return {**{key: words == text or None for words, key in RESETS.items()}, "reset_flag": flag}
            case "tls":
                keys = [key for key, value in now.items() if key.startswith("tls.") and value is not None]
                if text == "yes":
                    return {} if keys or now.get("tls") in ({}, True) else {"tls": {}}
                return {**dict.fromkeys(keys), "tls": False if self._venue.settings.tls else None}
            case "verify":
                return {row.key: None if text == "yes" else False}
            case "min_version":
                return {row.key: None if text == Tls().min_version else text}
            case "production":
                return {row.key: text == "yes"}
            case "role":
                return {row.key: text if text == "acceptor" else None}
            case "backups":
                if wrong := next((one for one in re.findall(r"[^\s,]+", text) if not split_address(one, 1)), ""):
                    raise WrongAnswer(row.name, f'"{wrong}" is not an address. Write host:port.')
                return {"backup_host": None, "backup_port": None, "backups": re.findall(r"[^\s,]+", text) or None}
            case "proxy":
                return self._proxy(text)
            case "logon_tags" | "header_tags":
                return self._tags(row, now)
            case name if name in _PATHS and text:
                if not is_there(path := home_expanded(text.strip("\"'"))):
                    raise WrongAnswer(name, f"There is no file {path.absolute()}.")
                return {row.key: str(path.resolve())}
            case "private_key" | "secret_key" if text and len(text) < 250 and is_there(home_expanded(text)):
                return {row.key: f"file:{home_expanded(text).resolve()}"}
        table, _, name = row.key.partition(".")
        if table == "fields":  # as the file spells it, if it has it
            tag = tag_named(name, self._dictionary)
            return {
                next((key for key in now if key[:7] == "fields." and self._tag(key[7:]) == tag), row.key): text or None
            }
        return {row.key: text or None}

    def _proxy(self, text: str) -> dict[str, Any]:
        if not text:
            return dict.fromkeys(("proxy.type", "proxy.host", "proxy.port", "proxy"))
        if not (found := _PROXY(text)) or not (address := split_address(found[2], 0)) or not address[1]:
            raise WrongAnswer(
                "proxy",
                "Write the proxy as socks5://host:port or http://host:port. "
                "The proxy's username and password are separate settings.",
            )
        return {"proxy.type": found[1], "proxy.host": address[0], "proxy.port": address[1]}

    def _tags(self, row: Question, now: Mapping[str, Any]) -> dict[str, Any]:
        table, text = _TABLES[row.name], self[row.name]
        if _PAIR.sub("", text).strip("| \t"):
            raise WrongAnswer(row.name, f"Write each as tag=value, such as {row.example}.")
        in_rows = (
            {self._tag(one.key[7:]) for one in self.rows if one.key.startswith("fields.")} if table == "fields" else ()
        )
        old = (key for key in now if key.startswith(f"{table}.") and self._tag(key.partition(".")[2]) not in in_rows)
        changes: dict[str, Any] = dict.fromkeys(old)
        for name, value in _PAIR.findall(text):
            if table == "fields" and self._is_secret(name) and value != now.get(f"fields.{name}"):
                raise WrongAnswer(
                    row.name, f"{name} is a secret, and would be stored here. Put it among the logon tags."
                )
            changes[f"{table}.{name}"] = value
        return changes


def _text(value: object) -> str:
    return "NY"[value] if isinstance(value, bool) else str(value)


def _written(settings: ProfileSettings) -> dict[str, Any]:
    """What a file must say to have these settings, by dotted key."""
    usual = {**to_builtins(ProfileSettings(0, "", "")), "tls.": to_builtins(Tls())}
    written: dict[str, Any] = {}
    for key, value in to_builtins(settings).items():
        if isinstance(value, dict):
            defaults = usual.get(f"{key}.", {})
            given = {
                f"{key}.{name}": one for name, one in value.items() if one not in ("", ()) and one != defaults.get(name)
            }
            written |= given or ({key: {}} if key == "tls" else {})
        elif value != usual[key]:
            written[key] = value
    return written


def _venue_called(comp_id: str) -> str:
    """The first built-in venue that goes by this CompID."""
    venues = (venue for name in venue_names() if (venue := find_venue(name)).is_built_in and venue.parent)
    fitting = (venue for venue in venues if comp_id.lower() in map(str.lower, venue.settings.comp_ids))
    return next((venue.name for venue in fitting if venue.settings.takes_orders), "")
