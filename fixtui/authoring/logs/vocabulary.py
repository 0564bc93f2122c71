"""What refusals say, as far as it decides whether they make a rule."""

import re

# The ids are those of the standard's phrases.toml and rules.toml. A refusal in any other family is about the state of
# the venue, the account, the order or the session, and the same message may pass tomorrow.
FAMILIES_OF_RULES = frozenset(
    f"fix.words.{name}"
    for name in (
        "reset-wanted", "sub-id", "expected", "heartbeat", "tick", "step", "too-small", "limit", "group", "missing",
        "not-allowed", "invalid",
    )
)  # fmt: skip
FAMILIES_THAT_NAME_A_FIELD = frozenset(
    f"fix.words.{name}" for name in ("account", "symbol", "ids", "route", "user", "credentials", "expiry", "price")
)
"""The value that was sent is unknown or wrong, which is no rule. That the field was left out may be one."""
FAMILIES_OF_A_FAULT = frozenset({"fix.words.missing", "fix.words.not-allowed"})
FAMILIES_OF_STATE = frozenset(
    f"fix.words.{name}"
    for name in (
        "fate-unknown", "same-order", "closed", "rate", "open-orders", "short-sale", "funds", "band", "no-liquidity",
        "locked", "address", "in-use", "internal", "unknown-order", "subscribed", "quote",
    )
)  # fmt: skip
"""These are about state even beside words such as "required"."""

CHECKS_OF_STATE = frozenset({
    "busy", "rate", "position", "suspended", "product", "covered", "new-id", "order-known", "order-open",
    "order-matches", "supported-type", "clip-size", "always",
})  # fmt: skip
CHECKS_OF_THE_SESSION = frozenset({
    "opening-order", "body-length", "checksum", "stray-text", "agreed", "clock", "orig-time", "seq-usable", "seq-low",
    "seq-high", "seq-first", "seq-reset", "password", "signature", "backup", "resend-order", "resend-size",
    "resend-sent",
})  # fmt: skip

CODES_OF_STATE = {
    102: {"0", "1", "3", "4", "5", "6", "7", "8"},
    103: {"1", "2", "4", "5", "6", "7", "8", "10", "12", "16", "19", "20", "21", "23", "24", "25", "27", "28", "29"},
    281: {"0", "1", "2", "3", "D"},
    300: {"1", "2", "4", "5", "6", "9", "10", "11", "15", "16", "17"},
    380: {"1", "2", "4", "6", "7", "8", "9", "10"},
    658: {"1", "2", "4", "6", "7", "8", "9", "10", "11"},
    1409: {"5", "6", "7", "8", "9", "10"},
}
CODES_FOR_A_NAME = {(103, "1"), (103, "15"), (281, "0"), (300, "1"), (380, "2"), (532, "1"), (658, "1")}
CODES_FOR_MISSING = {(373, "1"), (380, "5")}
CODES_FOR_FORBIDDEN = {(373, "0"), (373, "2"), (373, "3")}
CODES_FOR_TOO_LARGE = {(103, "26")}
CODES_FOR_A_STEP = {(103, "18"), (102, "18"), (380, "18")}

SESSION_TAGS = frozenset({7, 8, 9, 10, 16, 34, 35, 36, 43, 45, 49, 52, 56, 97, 122, 369, 789})
KINDS_OF_ORDER = (40, 59, 54, 18, 167, 528, 47, 21, 263, 530)  # the likeliest conditions, in that order
KINDS_THAT_TEXTS_NAME = (40, 59, 54)
OF_THE_INSTRUMENT = (15, 100, 120, 167, 207)  # a value that is wrong for one instrument is right for another
COMPANIONS = {
    (54, "5"): (114,), (54, "6"): (114,), (59, "6"): (126, 432), (40, "3"): (99,), (40, "4"): (99,),
    (40, "P"): (18, 211), (40, "D"): (117,), (263, "1"): (265,),
}  # fmt: skip
"""Values that often need another field. A refusal of one may be for the lack of that field."""

PLAIN_VALUES = {
    r"short": (54, ("5", "6")),
    r"\bgtc\b": (59, ("1",)),
    r"\bioc\b|\bfak\b": (59, ("3",)),
    r"\bfok\b": (59, ("4",)),
    r"\bgtd\b": (59, ("6",)),
    r"\bmkt\b": (40, ("1",)),
    r"\bpeg": (40, ("P",)),
}
PATTERNS = {
    r"alpha.?numeric": ("[A-Za-z0-9]+", "letters and digits"),
    r"(?<!alpha)(?<!alpha.)numeric|only digits|digits only": ("[0-9]+", "digits"),
    r"upper.?case": ("[^a-z]+", "capital letters and no lower-case letters"),
}

of_state = re.compile(
    r"(?i)credit|\bposition|exposure|margin|balance|\bfunds?\b|buying power|daily|\btotal\b|notional|remaining|leaves"
    r"|\bduring\b|at this time|currently|temporar|\bnow\b|today|\bauction|pre.?open|\bphase|\bhalt|restricted list"
    r"|\bavailable (qty|quantity|size)|(filled|executed|cum\w*) ?(qty|quantity)"
    r"|permission|entitle|authori|access denied"
).search
says_missing = re.compile(
    r"(?i)missing|requir|\bneed|mandatory|absent|\bwithout\b|\bno\b|\bempty\b|\bblank\b|\bmust (have|include|contain)"
    r"|(not|must be) (set|present|provided|specified|supplied|found|given|populated)|must (specify|provide|supply|send)"
).search
says_forbidden = re.compile(
    r"(?i)not (allowed|permitted|expected|supported|accepted|defined|applicable|valid (for|on|with))|unsupported"
    r"|unexpected|(must|should|may) not|forbidden|prohibited|disallowed|\bonly (allowed|valid|supported|for)"
).search
says_only = re.compile(r"(?i)\b(only|unless)\b").search
says_either = re.compile(r"(?i)\b(either|or)\b").search
says_too_large = re.compile(r"(?i)exceed|too (large|big|high)|\babove\b|\bover\b|(greater|larger|more) than|max").search
says_too_small = re.compile(r"(?i)too (small|low)|\bbelow\b|\bunder\b|(less|smaller|lower) than|\bmin(imum)?\b").search
says_too_long = re.compile(r"(?i)too long|length|longer|\blen\b|characters").search
says_a_step = re.compile(
    r"(?i)multiple|increment|\btick|\bstep|(odd|round|board).?lot|lot.?size|fraction|decimal|penny"
).search
names_the_instrument = re.compile(
    r"(?i)\b(for|on|in) (this |the )?(symbol|instrument|security|product|contract)"
).search
is_qualified = re.compile(
    r"(?i)\b(for|when|if|unless|with|on)\s+(?!(this |the |an? |all |every |new )*"
    r"(tag|field|message|msg|orders?\b|neworder|request|logon|cancel|replace|amend|modif"
    r"|gateway|venue|exchange|platform|value|symbol|instrument|security|product|contract|\d|\W))"
).search
"""As in "required for icebergs": the text has a condition."""

VAGUE_WORDS = re.compile(
    r"(?i)\b(order|request|message|reject\w*|refused|invalid|error|failed|failure|validation|bad|other|unknown|not"
    r"|allowed|supported|accepted|value|field|tag|missing|required|the|is|was|by|broker|exchange|option)\b|[\W_]"
)

USUAL_WORDS = frozenset(
    """
    the and but for with this that these those its your our has have had was were are been being does did not non nor
    can cannot could may must should shall needs need needed only all any each every per than too from when one other
    order request message msg new single tag field value code type kind instruction parameter option number out
    err error rej reject rejected rejection refused denied fail failed failure validation check reason business
    bad wrong invalid incorrect illegal unknown unrecognised unrecognized undefined unexpected unsupported forbidden
    prohibited disallowed valid allow allowed permit permitted support supported accept accepted acceptable expected
    expecting defined applicable implemented offered recognised recognized specified specify provided given sent set
    received got found use used using please send either required require mandatory missing present equal range
    exceed exceeded exceeding above below over under greater larger bigger higher more less smaller lower large big
    high small low least most between max maximum min minimum limit clip size qty quantity volume lot share contract
    positive zero negative price symbol instrument security product venue exchange broker gateway platform system
    session connection api fix tif gtc gtd ioc fok fak mkt short sale sell selling buy buying peg pegged iceberg
    cancel replace amend amendment modify logon
    take carry contain include unless destination depth level heartbeat interval second characteristic combination
    """.split()  # noqa: SIM905
)
"""What a refusal may say beside the names of fields and values, if it is only about the message."""
