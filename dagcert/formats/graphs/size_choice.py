"""Which of a job's numbers is its size, and what to say of those that are passed over."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from dagcert.errors import InputError, caution, listed
from dagcert.formats.text.named_values import Attributes, agree, first, is_given, is_quantity, quantities, stated
from dagcert.formats.text.quantity_names import may_be_size, sounds_like_size

REMEDY = "if one of them is the size, add --size-attribute NAME"


@dataclass
class SizeChoice:
    """Picks each job's size: the attribute that the caller names, or else the first of the format's usual ones."""

    attribute: str | None = None
    found: bool = False
    _numbers: dict[str, None] = field(default_factory=dict)  # the names of the numbers of jobs that got no size
    _rivals: dict[str, None] = field(default_factory=dict)
    _first_rivalry: str = ""

    def size(self, attributes: Attributes, usual: Sequence[str], place: str) -> object:
        """The size among the attributes, or None."""
        if self.attribute is None:
            return first(attributes, usual, place)
        exact = attributes.get(self.attribute)
        return exact if is_given(exact) else first(attributes, [self.attribute.lower()], place)

    def pick(self, job: object, attributes: Attributes, usual: Sequence[str], place: str) -> object:
        """As `size`, and note the numbers that are passed over."""
        if (size := self.size(attributes, usual, place)) is None:
            self._numbers |= dict.fromkeys(quantities(attributes))
            return None
        self.found = True
        if self.attribute is None and len(attributes) > 1:
            named = ((str(key), value) for key, value in attributes.items() if sounds_like_size(str(key)))
            rivals = [key for key, value in named if not agree(value, size) and is_quantity(value)]
            if rivals and not self._rivals:
                used = next(iter(stated(attributes, usual, place)))
                self._first_rivalry = f"{place}: {job!r} has {used} and {rivals[0]}; its size is read from {used}"
            self._rivals |= dict.fromkeys(rivals)
        return size

    def check(self, wanted: str | None, source: str) -> None:
        """Refuse a choice that had no effect."""
        if wanted is not None and self.attribute is None:
            raise InputError(f"{source}: its format has no sizes to choose from; leave --size-attribute out")
        if wanted is not None and not self.found:
            remedy = f"their numbers are under {listed(self._numbers)}" if self._numbers else "they have no numbers"
            raise InputError(f"{source}: no job has {wanted!r}, and {remedy}; correct --size-attribute or leave it out")

    def report(self, unsized: Sequence[str], jobs: int, source: str) -> None:
        """Warn of the jobs without a size, and of the numbers that might have been sizes."""
        if self._rivals:
            caution(f"{self._first_rivalry}. These numbers are not read: {listed(self._rivals)}; {REMEDY}")
        names = listed(filter(may_be_size, self._numbers))
        unread = f". These numbers are not read: {names}; {REMEDY}" if names else ""
        if len(unsized) == jobs:
            caution(f"{source}: gives no sizes{' by a known name' if names else ''}, so every job has size 1{unread}")
        elif unsized:
            caution(f"{unsized[0]} ({len(unsized)} in all); a missing size counts as 1{unread}")
