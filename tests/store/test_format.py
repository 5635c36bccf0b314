"""What must never change: hashes, the .proto, and the stores that users have already."""

import random
import struct
import zlib
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

import pytest
from google.protobuf.descriptor_pb2 import FileDescriptorSet

from lampi import LampiError, Session
from lampi.commands.stored import ScopeNames
from lampi.store import saved, schema
from lampi.store.folder import Folder
from lampi.store.objects import Objects
from lampi.terms import known
from lampi.terms.core import TYPE, App, DataType, Definition, Lam, Lit, Var
from lampi.terms.digest import Form, digest, intern
from lampi.terms.traverse import same
from tests.store.helpers import files, object_file, value

VERSION_1 = Path(__file__).with_name("version-1")
# Each line is a hash, the value and type that it loads with, and the source that it was saved from.
SAVED = [line.split("\t") for line in (VERSION_1 / "index.tsv").read_text("utf-8").splitlines()]
FOREIGN = 'foreign hypot : Float -> Float -> Float = "math:hypot"'


def node(kind, numbers=(), data=(), parts=()):
    """The hash of a node, straight from docs/store.md."""
    words = [len(numbers), len(data), len(parts), *numbers, *map(len, data)]
    header = b"".join(struct.pack(">Q", word) for word in words)
    return sha256(kind.encode() + b"\0" + header + b"".join([*data, *parts])).digest()


def test_hashes_follow_the_specification():
    identity = node("lam", [0, 0], parts=[node("none"), node("var", [0])])
    term = App(Lam("x", None, Var(0)), Lit(-129))
    assert digest(term) == node("app", [0], parts=[identity, node("int", data=[b"\xff\x7f"])])
    cases = [node("case", data=[name], parts=[node("self", [0])]) for name in (b"True", b"False")]
    group = node("group", parts=[node("data", [0, 0], [b"Bool"], [node("type"), *cases])])
    assert digest(known.FALSE) == node(
        "constructor", [1], parts=[node("member", [0], parts=[group])]
    )


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (
            Lam("x", None, Var(0)),
            "c8fc4f4bc58849359feadb94cda6ad33907a72fe21ea2aaa73b5a2a0ea4cfc76",
        ),
        (
            known.make_list([Lit(1.5), Lit("λ"), Lit(b"\0")]),
            "f473378d7ec4eee45a0213d54443cbc7cbe40e8e13f505285715ec2f1780e421",
        ),
        (
            Definition("a", known.INT),
            "5224c71fce0bcb4b957166514c72ea1cd76e6617589de93678111277c718d34f",
        ),
    ],
)
def test_golden_hashes(term, expected):
    assert digest(term).hex() == expected


@pytest.mark.parametrize(("name", "shown", "source"), SAVED, ids=[row[0][:6] for row in SAVED])
def test_a_version_1_store_opens_and_its_terms_keep_their_hashes(tmp_path, name, shown, source):
    session = Session(store=VERSION_1)
    session.run(FOREIGN if " : " in shown else "%untyped")
    assert str(session.run(f"%load {name} as it\nit")[0]) == shown
    term, type = saved.load(Folder(str(VERSION_1)), name, ScopeNames(session.context.scope))
    assert saved.save(Folder(str(tmp_path)), term, type) == name


def test_the_schema_is_that_of_the_proto_file(tmp_path):
    folder, compiled = Path(schema.__file__).parent, tmp_path / "descriptors"
    protoc = pytest.importorskip("grpc_tools.protoc")  # it needs a recent protobuf
    assert protoc.main(["protoc", f"-I{folder}", f"-o{compiled}", "objects.proto"]) == 0
    [file] = FileDescriptorSet.FromString(compiled.read_bytes()).file
    for message in file.message_type:
        for field in message.field:
            field.ClearField("json_name")
    assert file == schema.FILE


def test_deep_terms_and_dags_are_stored_without_recursion(session, store):
    deep = dag = Lit(0)
    for _ in range(100_000):
        deep = App(known.SUCC, deep)
    for _ in range(200):
        dag = App(dag, dag)
    for term in deep, dag:
        name = saved.save(Folder(None), term, None)
        assert same(saved.load(Folder(None), name, ScopeNames(session.context.scope))[0], term)
    assert len(files(store)) < 4000


def test_the_same_declaration_gives_the_same_type():
    def declare(type):
        data = DataType("Thing", type)
        data.group = (data,)
        return intern(data.group)[0]

    first = declare(TYPE)
    assert declare(TYPE) is first
    assert declare(Lam("_", TYPE, TYPE, pi=True)) is not first


def all_forms(root):
    seen, todo = {}, [root]
    while todo:
        if (form := todo.pop()) not in seen:
            seen[form] = None
            todo += form.parts
    return list(seen)


def mutated(root, donors, chance):
    """`root` with one node changed, and every hash made right again."""
    victim, donor = chance.choice(all_forms(root)), chance.choice(donors)
    label, parts = victim.label, list(victim.parts)
    number = chance.choice([0, 1, 2, 3, 2**63])
    changed = chance.choice(
        [
            donor,
            Form(donor.label, victim.parts),
            Form(label, tuple(chance.sample(parts, len(parts)))),
            Form(label, (*parts, donor)),
            Form(label, tuple(parts[:-1])),
            Form(label._replace(numbers=(number, *label.numbers[1:])), victim.parts),
            Form(label._replace(data=(chance.randbytes(2), *label.data[1:])), victim.parts),
            Form(label._replace(hints=(chance.choice(["", "if", "&&", "+"]),)), victim.parts),
            *parts,
        ]
    )
    copies = {victim: changed}

    def copy(form):
        if form not in copies:
            copies[form] = Form(form.label, tuple(map(copy, form.parts)))
        return copies[form]

    return copy(root)


def test_fuzz_well_hashed_nonsense_gives_a_result_or_a_lampi_error(capsys):
    chance, location = random.Random(7), "memory://lampi-fuzz"
    roots = [Objects(Folder(str(VERSION_1))).get(bytes.fromhex(row[0])) for row in SAVED]
    # A changed recursive call may never end.
    roots = [root for root in roots if not any(map(is_recursive, all_forms(root)))]
    donors = [form for root in roots for form in all_forms(root)]
    outcomes = set()
    for _ in range(400):
        root = mutated(chance.choice(roots), donors, chance)
        Objects(Folder(location)).put(root)
        for engine in "machine", "compiled":
            session = Session(engine, store=location)
            session.run(f"{FOREIGN}\n%set depth 2000\n%set stacks 20000\n%set items 20")
            try:
                session.run(f"%load {root.digest.hex()} as it\n%who")
                with suppress(LampiError):
                    session.run("it")
                session.run("%untyped\nit")
                outcomes.add("result")
            except LampiError as error:
                outcomes.add(error.kind)
    assert {"result", "store", "runtime"} <= outcomes


def test_a_stored_type_that_lacks_an_argument_is_no_action(session):
    name = saved.save(Folder(None), Lit(1), App(known.ST, known.WORLD))
    assert value(session, f"%load {name} as it\nit") == "1"


def is_recursive(form):
    return form.label[:2] == ("definition", (1,)) or form.label.kind == "letrec"


def test_fuzz_changed_bytes_give_the_same_term_or_a_store_error(session, store):
    chance = random.Random(7)
    name = value(session, '%save (λ(x : Int). x + 1) (length ["a"])')
    path = object_file(store, name)
    plain = zlib.decompress(path.read_bytes())
    for _ in range(600):
        at = chance.randrange(len(plain))
        noise = chance.randbytes(chance.randrange(3))
        path.write_bytes(zlib.compress(plain[:at] + noise + plain[at + chance.randrange(3) :]))
        try:
            assert value(session, f"%load {name} as it\nit") == "2"
        except LampiError as error:
            assert error.kind == "store"
