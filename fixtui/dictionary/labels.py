"""Readable names for values and types, which QuickFIX writes in capitals, such as THIRTY_THREE_SIXTY_US."""

import re
from functools import lru_cache

# These stay in capitals.
_ACRONYMS = frozenset(
    """
    AAA ACATS ACH AFB AFMA AI AON AONIA APA ASW ATM AUBSW BBO BIC BKBM BPAY BTU BUBOR CBOE CDOR CDS CFD CFI CFTC CHAPS
    CIBOR CLS CMTA COAF CORRA CP CPR CREST CS01 CSD CUSIP DATF DES DTCC DV01 EFP EIBOR EIC EOM EONIA ESCB ESTR ETH EU
    FCM FDID FIA FICO FIFO FIX FRA FRN FULA FULF FULJ FULV FWAF FX GB GC GICS GTC HIBOR IBR ICB ICMA ICSD ID IDAF IHS
    IMM IOC IOI IRA ISA ISDA ISDAFIX ISIN ISITC ISMA ISO ITM JIBAR JIS KLIBOR LC LEI LIBID LIBOR LMTF MIBOR MIC NA NAICS
    NBBO NERC NIBOR NM NR NSCC NZONIA OAS OCO OIS OK OOB OTC OTO OUO PA PC PEM PET PHIREF PKCS PN PRIBOR PV01 QSR REIBOR
    RFQ RIC RO RT SAIBOR SAM SARON SEDOL SEF SFE SI SIA SIC SICOVAM SIP SMP SOFR SONIA SORA SQ STIBOR STS TBA TED TELBOR
    TESSA THBFIX TIBOR TIIE TLREF TONAR TWAP UK URL US USD UTC VOLO VOLW VWAP WIBOR WN WT XML
    """.split()  # noqa: SIM905
)
# Spelling mistakes, words that were split or joined in the wrong place, and numbers that were written as words.
_SPELLINGS = {
    "ACT364": "Act/364",
    "ACT_ACCEPTED": "ACT accepted",
    "ACT_ACT": "Act/Act",
    "ACT_DEFAULT": "ACT default",
    "ACT_THREE_SIXTY": "Act/360",
    "ACT_THREE_SIXTY_FIVE": "Act/365",
    "ACTM6": "ACT M6",
    "AGREEENT": "agreement",
    "AONIAR": "AONIA-R",
    "ARRANGMENT": "arrangement",
    "BUS_TWO_FIFTY_TWO": "Bus/252",
    "CD19_D": "CD 91D",
    "COLLATERALLIZATION": "collateralization",
    "COMPLE": "complex",
    "CORRESPONDANT": "correspondent",
    "DIRRTN": "DIRR-TN",
    "DIVIEND": "dividend",
    "DONT": "don't",
    "EE_AREA": "EEA",
    "EIGHTS": "eighths",
    "EIGTH": "eighth",
    "EIGTH_DA28Y": "eighth",
    "END_VALE": "end value",
    "EUCJP": "EUC-JP",
    "EXCAHGNE": "exchange",
    "FCMAP_IOR": "FCM API or",
    "FIRMS106_H_AND106_J": "firms 106.H and 106.J",
    "FIX27": "FIX 2.7",
    "FIX30": "FIX 3.0",
    "FIX40": "FIX 4.0",
    "FIX41": "FIX 4.1",
    "FIX42": "FIX 4.2",
    "FIX43": "FIX 4.3",
    "FIX44": "FIX 4.4",
    "FIX50": "FIX 5.0",
    "FIXT11": "FIXT 1.1",
    "FORTEENTH": "fourteenth",
    "FORTHS": "fourths",
    "FP_ML": "FpML",
    "FP_MLURL": "FpML URL",
    "H_IT": "hit",
    "HALFS": "halves",
    "IO_IS": "IOIs",
    "INACTIVIATION": "inactivation",
    "INSTNS": "instructions",
    "ISO2022_JP": "ISO-2022-JP",
    "LESSEE106_F": "lessee 106.F",
    "MC_CLOSKEY": "McCloskey",
    "MININIZE": "minimize",
    "MOLIBOR": "month LIBOR",
    "MULITLEG": "multileg",
    "NB_BID": "NBB",
    "NB_OFFER": "NBO",
    "NL_THREE_SIXTY": "NL/360",
    "NL_THREE_SIXTY_FIVE": "NL/365",
    "OBLICATION": "obligation",
    "OF132": "of 1/32",
    "OF32NDS": "of 32nds",
    "OFFICAL": "official",
    "ONE_ONE": "1/1",
    "ONE_TWENTY_EIGHTHS": "128ths",
    "ONE_TWENTY_EIGHTS": "128ths",
    "PGPDES": "PGP/DES",
    "PGPDESMD5": "PGP/DES-MD5",
    "PKCSDES": "PKCS/DES",
    "PROGRAM3A2": "program 3(a)(2)",
    "PROGRAM3A3": "program 3(a)(3)",
    "PROGRAM3A3_AND3C7": "program 3(a)(3) and 3(c)(7)",
    "PROGRAM3A4": "program 3(a)(4)",
    "PROGRAM3A5": "program 3(a)(5)",
    "PROGRAM3A7": "program 3(a)(7)",
    "PROGRAM3C7": "program 3(c)(7)",
    "PROGRAM42": "program 4(2)",
    "RF_QS": "RFQs",
    "SP1": "SP1",
    "SP2": "SP2",
    "SSIDBI_DS": "SSI database IDs",
    "STANDARDF": "standard",
    "SUBMISSING": "submission",
    "SURVEILLENCE": "surveillance",
    "T_PLUS1": "T+1",
    "T_PLUS2": "T+2",
    "T_PLUS3": "T+3",
    "T_PLUS4": "T+4",
    "T_PLUS5": "T+5",
    "THIRTY_ACTUAL": "30/Actual",
    "THIRTY_E_PLUS_THREE_SIXTY": "30E+/360",
    "THIRTY_E_THREE_SIXTY": "30E/360",
    "THIRTY_E_THREE_THREE_SIXTY": "30E3/360",
    "THIRTY_E_TWO_THREE_SIXTY": "30E2/360",
    "THIRTY_THREE_SIXTY": "30/360",
    "THIRTY_THREE_SIXTY_FIVE": "30/365",
    "TICKS_IN_THIRTY_SECONDS": "ticks in 32nds",
    "TWELVTH": "twelfth",
    "UNKOWN": "unknown",
    "US401_K": "US 401(k)",
    "US403B": "US 403(b)",
    "UTF8": "UTF-8",
    "VERBALLLY": "verbally",
    "WITHDRAWL": "withdrawal",
    "XM_LNON_FIX": "XML (not FIX)",
    "YR": "year",
}
_LONGEST_SPELLING = max(key.count("_") for key in _SPELLINGS) + 1
_WORD_AND_NUMBER = re.compile(r"([A-Z]{3,}|US)([0-9]+)")

_TYPE_NAMES = (
    "LocalMktDate", "LocalMktTime", "MonthYear", "DayOfMonth", "MultipleCharValue", "MultipleStringValue",
    "MultipleValueString", "NumInGroup", "PriceOffset", "SeqNum", "TagNum", "TZTimeOnly", "TZTimestamp", "UTCDate",
    "UTCDateOnly", "UTCTimeOnly", "UTCTimestamp", "XID", "XIDREF", "XMLData",
)  # fmt: skip


def type_label(name: str) -> str:
    """A type as the standard spells it."""
    return next((one for one in _TYPE_NAMES if one.upper() == name), name.title())


@lru_cache(maxsize=4096)
def value_label(name: str) -> str:
    """A name that is not all in capitals is already as its author meant it."""
    if not name.isupper():
        return name
    words, written = name.replace(" ", "_").split("_"), []
    while words:
        sizes = range(min(len(words), _LONGEST_SPELLING), 0, -1)
        size = next((size for size in sizes if "_".join(words[:size]) in _SPELLINGS), 1)
        written.append(_SPELLINGS.get("_".join(words[:size])) or _word(words[0]))
        del words[:size]
    text = " ".join(written)
    return text[0].upper() + text[1:]


def _word(word: str) -> str:
    is_a_code = re.fullmatch(r"[B-Z]|[A-Z][0-9]+", word)  # "A" is the article
    if is_a_code or word in _ACRONYMS:
        return word
    if joined := _WORD_AND_NUMBER.fullmatch(word):
        return f"{_word(joined[1])} {joined[2]}"
    return word.lower()
