"""The variables that a profile gives to scripts."""

from fixtui.client.client import Client
from fixtui.orders import amount


def profile_variables(client: Client) -> dict[str, str]:
    own = {name: str(value) for name, value in client.profile.settings.variables.items()}
    return {"trade_price": _practice_offer(client), **own} if client.server else own


def _practice_offer(client: Client) -> str:
    """Of a symbol that it does not list, the practice venue makes a market around the first price that it sees."""
    contracts = client.server.exchange.settings.contracts if client.server else {}
    if contract := contracts.get(client.drafter.symbol):
        return str(contract.ask)
    return f"{(amount(client.profile.defaults.get(44, '')) or 100) * 2:f}"
