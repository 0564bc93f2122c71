"""Making and editing a profile, by the keys."""

import asyncio
from pathlib import Path

import pytest
import trustme
from textual.events import Key, Paste

from fixtui.profiles.files import load_profile
from tests.support.counterparties import free_port
from tests.support.screen import screen_on
from tests.support.settings import serve_tls

SAVED = """# ask the desk before you change this
port = {port}
sender = "CLIENT"
target = "BROKER"
reconnect = false

[fields]
1 = "OLD"

[credentials]
password = "a-literal-secret"
"""


def save(home, port):
    (home / "profiles").mkdir(parents=True)
    (path := home / "profiles" / "uat.toml").write_text(SAVED.format(port=port))
    return path


async def go_to(screen, label):
    labels = [row.label for row in screen.app.screen._sheet.rows]
    await screen.press("pageup", "pageup", "pageup")
    for _ in range(labels.index(label)):
        screen.app.post_message(Key("down", None))
    await screen.see(label)


async def fill_in(screen, **rows):
    for name, text in rows.items():
        await go_to(screen, name.replace("_", " "))
        await screen.type(text)


async def paste(screen, text):
    screen.app.post_message(Paste(text))
    await screen.pilot.pause()


async def test_the_profile_form_makes_a_profile_and_opens_it(peer, home):
    async with screen_on(size=(80, 24)) as screen:
        await screen.press("p", "enter")
        await screen.matches_snapshot("profile-form")
        for text in ("uat", "", "", "", str(peer.port), "CLIENT", "BROKER"):
            await screen.type(text)
            await screen.press("enter")
        await screen.press("ctrl+s", "l")
        await asyncio.to_thread(peer.take_logon)
        await screen.see("uat", "logged on")
        peer.hang_up()
    assert f"port = {peer.port}" in (home / "profiles" / "uat.toml").read_text("utf-8")


async def test_a_wrong_port_is_mended_without_leaving_the_screen(peer, home):
    path = save(home, free_port())
    async with screen_on(path, size=(80, 24)) as screen:
        await screen.press("l")
        await screen.see("Cannot connect", "p edit the profile")
        await screen.press("p", "enter")
        await screen.see("Profile uat", "*" * 16)
        assert "literal" not in screen.text
        await screen.press("down", "down", "down")
        await screen.type(str(peer.port))
        await screen.press("ctrl+s", "l")
        assert (await asyncio.to_thread(peer.take_logon))[554] == "a-literal-secret"
        await screen.see("logged on")
        assert len(screen.app.workspace.bench.sessions) == 1
        peer.hang_up()
    assert path.read_text("utf-8") == SAVED.format(port=peer.port)


async def test_an_edit_that_is_refused_leaves_the_file_as_it_was(home):
    path = save(home, 9878)
    async with screen_on(first="profiles edit uat") as screen:
        await screen.see("Profile uat")
        await screen.press("down", "down", "down", *"99999", "ctrl+s")
        await screen.see("✖", "65535")
    assert path.read_text("utf-8") == SAVED.format(port=9878)


async def test_settings_go_above_the_tables_and_an_account_keeps_its_key(home):
    path = save(home, 9878)
    async with screen_on(first="profiles edit uat") as screen:
        await screen.see("Profile uat")
        await fill_in(screen, tls="y", account="X", production="y")
        await screen.press("ctrl+s")
        await screen.see("uat is open")
    settings = load_profile(str(path)).settings
    assert (settings.production, settings.tls is not None, settings.fields) == (True, True, {"1": "OLDX"})


@pytest.mark.parametrize("secret", ["promptly-done", "prompt:7hunter"])
async def test_a_secret_that_begins_like_a_source_is_neither_shown_nor_stored(home, secret):
    path = save(home, 9878)
    path.write_text(before := SAVED.format(port=9878).replace("a-literal-secret", secret))
    async with screen_on(first="profiles edit uat") as screen:
        await screen.see("Profile uat", "*" * len(secret))
        assert secret not in screen.text
        await fill_in(screen, password="X")
        await screen.press("ctrl+s")
        await screen.see("uat is open")
    assert path.read_text("utf-8") == before.replace(secret, "prompt")


async def test_from_a_welcome_mail_to_logged_on_over_tls(peer, home):
    (authority := trustme.CA()).cert_pem.write_to_path("ca.pem")
    mail = (
        f"Dear client,\r\rHost: 127.0.0.1\rPort: {peer.port} (SSL)\rFIX version: 4.4\rYour CompID: CLIENT\r"
        "Our CompID: BROKER\rTargetSubID: TRADE\rUsername: u77\rPassword: Hunter2!x\r\rKind regards"
    )
    async with screen_on(size=(80, 24), first="profiles new") as screen:
        await screen.see("New profile")
        await screen.type("uat")
        await paste(screen, mail)
        await screen.see("From the paste: version, host, port", "TRADE", "*********")
        assert "Hunter2" not in screen.text

        serve_tls(peer, authority.issue_cert("127.0.0.1"))
        await screen.press("ctrl+t")
        await screen.see("✖ TLS with", "Set ca file")
        await fill_in(screen, ca_file="ca.pem", logon_tags="9406=Y")
        tried = serve_tls(peer, authority.issue_cert("127.0.0.1"))
        await screen.press("ctrl+t")
        await screen.see("✔ Connected to", "valid until")
        await asyncio.to_thread(tried.thread.join)
        assert tried.logons == []

        served = serve_tls(peer, authority.issue_cert("127.0.0.1"))
        await screen.press("ctrl+s", "l")
        await screen.see("logged on")
    assert [served.logons[0][tag] for tag in (57, 553, 554, 9406)] == ["TRADE", "u77", "Hunter2!x", "Y"]
    assert 'password = "prompt"' in (home / "profiles" / "uat.toml").read_text("utf-8")


async def test_a_cfg_is_read_into_the_form_and_a_wrong_name_can_be_mended():
    Path("lp.cfg").write_text(
        "[DEFAULT]\nBeginString=FIX.4.2\nSenderCompID=ME\nTargetCompID=LP\nSocketConnectHost=localhost\n"
        "SocketConnectPort=9878\nLogonTimeout=25\n"
    )
    async with screen_on(size=(80, 24), first="profiles new") as screen:
        await screen.see("New profile")
        await screen.press("ctrl+o")
        await screen.type("lp.cf\r")
        await screen.see("✖", "File ›")
        await screen.type("g\r")
        await screen.see("FIX.4.2", "localhost")
        await screen.press("ctrl+s")
        await screen.see("lp is open")
    assert load_profile("lp").settings == load_profile("lp.cfg").settings


async def test_a_mistyped_password_is_mended_in_the_form(peer, home):
    path = save(home, peer.port)
    async with screen_on(path) as screen:
        for password in ("first-try", "second-try"):
            await screen.command("profiles edit uat")
            await fill_in(screen, password=password)
            await screen.press("ctrl+s")
            await screen.rest()
        await screen.press("l")
        assert (await asyncio.to_thread(peer.take_logon))[554] == "second-try"
        await screen.see("logged on")
        peer.hang_up()
