"""A whole certificate as definitions, and as a theorem about them."""

from fractions import Fraction
from typing import Any

from dagcert.certify.documents import stated_instance
from dagcert.formal.evidence import Entry
from dagcert.formal.statement import Fields, Statement
from dagcert.formal.terms import LONGEST_LIST, Script, rational
from dagcert.formal.values import Value

OPENING = "Local Open Scope list_scope.\nLocal Open Scope Z_scope.\n"


def _is_dual(node: Value) -> bool:
    return isinstance(node.json, dict) and node.json.get("rule") == "lp-dual"


def _dual_values(fields: Fields) -> list[Fraction]:
    """What the LP duals state. Their evidence is not looked at, but the certificate's own figures can refute them."""
    theorem = fields["theorem"].members() if "theorem" in fields else {}
    duals = [*filter(_is_dual, fields["bounds"].items()), *([theorem["dual"]] if "dual" in theorem else [])]
    values = [dual.member("value") for dual in duals]
    for value in values:
        if value.number() > fields["makespan"].number():
            value.refuse("a lower bound that is not above the makespan")
        if value.number() > fields["lower_bound"].number():
            fields["lower_bound"].refuse(f"the largest of the bounds, but {value.place} is larger")
    return [value.number() for value in values]


class Translation:
    """Raises `Malformed`. `bound` is the stated one or, if only an LP dual reaches that, the best of the others.

    `places` names the entries that are translated, and `left_out` the parts that are not.
    """

    def __init__(self, document: Any) -> None:
        root, script = Value(document, "certificate"), Script()
        fields = root.fields("format instance schedule duplication makespan lower_bound bounds", "theorem conversion")
        version, self.duplication = root.version("certificate", 3), fields["duplication"].json
        if not isinstance(self.duplication, bool):
            fields["duplication"].refuse("true or false")
        names = Statement(fields["instance"], fields["schedule"], version, script)
        instance = stated_instance(fields["instance"].json)
        if len(instance.order) < len(instance.jobs):
            fields["instance"].refuse("edges without a cycle")
        links = instance.network.links if instance.network.hosts > 1 else ()
        if any(instance.data.values()) and any(link.slowness is None for link in links):
            fields["instance"].refuse("a bandwidth between any two hosts, since an edge has data")
        nodes = [item for item in fields["bounds"].items() if not _is_dual(item)]
        is_free = self.duplication and version > 2 and instance.has_free_transfers
        for node in nodes:
            if self.duplication and not is_free and "head_lags" in node.members():
                node.refuse("lags only without duplication")
        entries = [Entry(node, instance, names, version, script) for node in nodes]
        self.places = [f"{node.place} ({entry.rule})" for node, entry in zip(nodes, entries, strict=True)]
        duals = _dual_values(fields)
        self.left_out = [key for key in ("theorem", "conversion") if key in fields] + ["lp-dual"] * bool(duals)
        if self.left_out and names.limits:
            root.refuse(f"no {self.left_out[0]} with resources or cores")
        self.makespan, self.stated_bound = fields["makespan"].number(), fields["lower_bound"].number()
        best = max([Fraction(0), *(entry.value for entry in entries)])
        self.bound = min(best, self.stated_bound) if self.stated_bound in duals else self.stated_bound
        ends = (f"({names.copy(own)}, {rational(own['end'].number())})" for own in names.copies if "end" in own)
        terms = (f"Entry {str(is_free).lower()} {entry.parts}" for entry in entries)
        lists = script.listing("copy * Q", ends), script.listing("entry", terms)
        script.define("the_evidence", f"Evidence {' '.join(lists)}")
        self._definitions = OPENING + "\n".join(script.lines)
        figures = f"{rational(self.makespan)} {rational(self.bound)}"
        self._claim = f"the_instance {str(self.duplication).lower()} the_schedule {figures}"

    @property
    def theorem(self) -> str:
        """The definitions and the theorem. Coq's kernel runs the checker when it gets to Qed."""
        proof = "apply (checker_sound _ _ _ _ _ the_evidence). vm_cast_no_check (eq_refl true)."
        return f"{self._definitions}\n\nTheorem the_claim : certified {self._claim}.\nProof. {proof} Qed.\n"

    @property
    def question(self) -> str:
        """The definitions, and a command that prints the checker's findings, in rows that are short enough to print."""
        row = f"List.firstn {LONGEST_LIST} (List.skipn ({LONGEST_LIST} * k) all)"
        rows = f"List.map (fun k => {row}) (List.seq 0 (S (List.length all / {LONGEST_LIST})))"
        return f"{self._definitions}\nEval vm_compute in let all := findings {self._claim} the_evidence in {rows}.\n"
