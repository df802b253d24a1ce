"""Units and currencies in headers, and the factors to MW, MWh, m/s and prices per MWh."""

import re
from dataclasses import dataclass
from typing import Literal

Dimension = Literal["price", "power", "energy", "speed"]

EUROPEAN = ("EUR", "GBP", "CHF", "DKK", "SEK", "NOK", "PLN", "CZK", "HUF", "RON", "BGN", "UAH", "kr")
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "MXN")
_CODES = (
    *EUROPEAN[:-1],
    *_DOLLARS,
    "JPY",
    "CNY",
    "INR",
    "BRL",
    "KRW",
    "ZAR",
    "TRY",
    "IDR",
    "PHP",
    "RUB",
    "CLP",
)
_SIGNS = {
    "€": "EUR",
    "euro": "EUR",
    "£": "GBP",
    "us$": "USD",
    "a$": "AUD",
    "c$": "CAD",
    "nz$": "NZD",
    "r$": "BRL",
}
_SIGNS |= {"$": "$", "¥": "¥", "₹": "INR", "zł": "PLN", "kč": "CZK", "kr": "kr", "rmb": "CNY", "yuan": "CNY"}
_SIGNS |= {"euros": "EUR", "rs": "INR", "円": "JPY", "元": "CNY", "원": "KRW"}
_SIGNS |= {code.lower(): code for code in _CODES}
_SHARED_SIGNS = {"$": _DOLLARS, "kr": ("DKK", "SEK", "NOK", "ISK"), "¥": ("JPY", "CNY")}
_HUNDREDTHS = {"p": "GBP", "pence": "GBP", "öre": "SEK", "øre": "kr", "ore": "kr", "rp": "CHF", "snt": "EUR"}
_HUNDREDTHS |= {
    "eurocent": "EUR",
    "eurocents": "EUR",
    "c": "",
    "ct": "",
    "cts": "",
    "cent": "",
    "cents": "",
    "¢": "",
}

_PREFIXES = {"": 1e-6, "k": 1e-3, "kilo": 1e-3, "m": 1.0, "mega": 1.0, "g": 1e3, "giga": 1e3}
_SPEEDS = {"m/s": 1.0, "km/h": 1 / 3.6, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704, "mp/h": 0.44704}
_SPEEDS |= dict.fromkeys(("kn", "kt", "kts", "knots"), 1852 / 3600)
_PRICE_ENDINGS = ("price", "prices", "preis", "pris", "prijs")
_PRICE_WORDS = {
    "prix",
    "precio",
    "prezzo",
    "tariff",
    "rate",
    "lmp",
}

_WATTS = re.compile(r"(k|kilo|m|mega|g|giga|)(?:w|watts?)(h|hr|he|hours?)?")
_ENDS_IN_WATTS = re.compile(r"(?i)(?:[_/,:]|\bin|power|unit) ?w\W*$")
_TOKEN = re.compile(r"\b(?:km|mp?)/[sh]\b|\b(?:us|a|c|nz|r)\$|[^\W\d_]+|[$€£¥₹¢/]")


@dataclass(frozen=True)
class Unit:
    dimension: Dimension
    factor: float
    """Takes a value to MW, MWh, m/s or a price per MWh."""
    currency: str | None = None
    is_complete: bool = True
    """False of a currency that does not say per what."""


def currency_in(text: str) -> str | None:
    return next((_SIGNS[token] for token in _tokens(text) if token in _SIGNS), None)


def same_currency(one: str, other: str) -> bool:
    """Whether two labels can mean the same money; `$` fits any dollar."""
    one, other = (_SIGNS.get(label.strip().lower(), label.strip().upper()) for label in (one, other))
    return one == other or one in _SHARED_SIGNS.get(other, ()) or other in _SHARED_SIGNS.get(one, ())


def is_unit(text: str) -> bool:
    """Whether the text is a unit and nothing else."""
    known = (_SIGNS, _HUNDREDTHS, _SPEEDS, ("/", "per", "in", "h"))
    tokens = _tokens(text)
    return find_unit(text) is not None and all(
        _WATTS.fullmatch(token) or any(token in words for words in known) for token in tokens
    )


def names_a_price(text: str) -> bool:
    return any(token in _PRICE_WORDS or token.endswith(_PRICE_ENDINGS) for token in _tokens(text))


def find_unit(text: str) -> Unit | None:
    """The unit that a header states. One in brackets outranks the rest, as in `PV 5 kW (W)`."""
    is_price = names_a_price(text)
    for part in (*reversed(re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)), text):
        if unit := _measure(_tokens(part), text, is_price):
            return unit
    tokens = _tokens(text)
    currency = currency_in(text)
    shortest = 1 if is_price and re.search(r"[(\[]\w+[)\]]", text) else 4  # CT is also a state
    hundredth = next((token for token in tokens if token in _HUNDREDTHS and len(token) >= shortest), None)
    if hundredth:
        return Unit("price", 0.01, currency or _HUNDREDTHS[hundredth] or None, is_complete=False)
    return Unit("price", 1, currency, is_complete=False) if currency else None


def _tokens(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[kK]W)|(?<=[a-z])(?<![^a-zA-Z]k)(?<!^k)(?=[A-Z])(?!Wh?\b)", " ", text)
    return _TOKEN.findall(re.sub(r"(?i)(?<=w)[ ·-]h\b", "h", text).lower().replace("_", " "))


def _measure(tokens: list[str], text: str, is_price: bool) -> Unit | None:
    for index, token in reversed(list(enumerate(tokens))):
        if token in _SPEEDS:
            return Unit("speed", _SPEEDS[token])
        watts = _WATTS.fullmatch(token)
        after = tokens[index + 1 : index + 3]
        is_west = token == "w" and len(tokens) > 1 and not _ENDS_IN_WATTS.search(text)
        if not watts or is_west or after in (["/", "m"], ["/", "m²"]):
            continue
        factor, before = _PREFIXES[watts[1]], tokens[:index]
        is_per = before[-1:] in (["/"], ["per"], ["pro"], ["je"])
        money = before[-3:-1] if is_per else before[-2:]
        has_money = bool(money) and (money[-1] in _SIGNS or money[-1] in _HUNDREDTHS)
        if has_money and (
            (is_per or is_price or len(money[-1]) > 1) if watts[2] else is_per and money[-1] in _SIGNS
        ):
            return _price(money, factor, text)
        if watts[2] and (is_price or before[-1:] == ["per"] or (is_per and currency_in(text))):
            return _price([], factor, text)
        return Unit("energy" if watts[2] and after != ["/", "h"] else "power", factor)
    return None


def _price(money: list[str], megawatt_hours: float, text: str) -> Unit:
    # The p of `Price P EUR/MWh` is no penny, but the c of `c€/kWh` is a cent.
    hundredths = [word for word in money if word in _HUNDREDTHS and (word == money[-1] or word[0] == "c")]
    currency = currency_in(" ".join(money[::-1])) or currency_in(text)
    if hundredths:
        return Unit("price", 0.01 / megawatt_hours, currency or _HUNDREDTHS[hundredths[0]] or None)
    return Unit("price", 1 / megawatt_hours, currency)
