"""Which book a snapshot or an update is about."""

from fixtui.orders.book import Book
from fixtui.orders.entries import QUALIFIERS, Entry

MOST_BOOKS = 2000
FURTHER_NAMES = frozenset({48, *QUALIFIERS})  # beside Symbol


class Instruments:
    def __init__(self) -> None:
        self.books: list[Book] = []
        self._by_id: dict[tuple[str, str], Book] = {}  # each by its sender too
        self._by_symbol: dict[tuple[str, str], list[Book]] = {}
        self.named: dict[tuple[str, str, str], Book] = {}  # what `book` gave for a sender, Symbol and SecurityID

    def book(self, naming: Entry, sender: str) -> Book | None:
        count, book = len(self.books), self._find(naming, sender)
        if len(self.books) != count or len(self.named) > 2 * MOST_BOOKS:
            self.named.clear()
        elif book and naming.keys().isdisjoint(QUALIFIERS) and naming.get(48) != "":
            self.named[sender, naming.get(55, ""), naming.get(48, "")] = book
        return book

    def _find(self, naming: Entry, sender: str) -> Book | None:
        """Contracts of one product share a Symbol. An update may name less of its instrument than the snapshot did."""
        if book := self._by_id.get((sender, naming.get(48, ""))):
            return book
        namesakes = self._by_symbol.get((sender, naming.get(55, "")), [])
        if len(namesakes) == 1 and FURTHER_NAMES.isdisjoint(naming):
            return namesakes[0]
        terms = {tag: value for tag in (55, 48, *QUALIFIERS) if (value := naming.get(tag)) and value != "[N/A]"}
        fitting = [one for one in namesakes if all(one.terms.get(tag, value) == value for tag, value in terms.items())]
        if fitting:
            return fitting[0] if len(fitting) == 1 else next((one for one in fitting if one.terms == terms), None)
        if not (55 in terms or 48 in terms) or len(self.books) >= MOST_BOOKS:
            return None
        self.books.append(book := Book(sender, terms, naming.get(107, "")))
        if 48 in terms:
            self._by_id[sender, terms[48]] = book
        if 55 in terms:
            self._by_symbol[sender, terms[55]] = [*namesakes, book]
        return book

    def holding(self, entry_id: str, sender: str) -> Book | None:
        return next((book for book in self.books if book.sender == sender and book.side_with(entry_id)), None)
