"""Sound statements of each dialect, chosen for their traps. They seed the random tests."""

_TGD = [
    "A(?x) -> B(?x, ?y) .",
    "B(?x,?x)->A(?x).",
    "[first. one] B(?x, ?y), A(?y) ->\n    C(?y, ?z), A(?z) . % why. not",
    'C(?x, "a.(b)%") -> Abstract-Notion(?x, 1.5, k, -7) .',
    "R(x, y) -> exists z: R(y, z) .",
    "R(x, x') → ∃z. R(z, x) ∧ S(x, 'k') .",
    "R(x, y) -> R(y, 7) .",
    "B(_, _) -> B(_, _n1) . R(a, _) .",
    'R(a, 007) . A("é") .',
    "R(?x, ?y), R(?x, ?z) -> ?y = ?z .",
    "// chaseterm: ignore[latent-cycle]",
    "# A(?x) -> B(?x) .",
    "exists(?x) -> false(?x) .",
    "A(?x) -> B(x, ?x) .",
    "A(?x) -> B(?x, ?y), A(?y) .",
]
_CHASEBENCH = [
    *_TGD[:4],
    *_TGD[7:9],
    "B {\n  id : INTEGER,\n  note : STRING\n}",
    "q(?x) <- A(?x) .",
]

# What must come before the lines for them to be sound.
HEADERS = {
    "dlgp": "@prefix s: <http://s.example/>\n@prefix : <http://e.example/#>\n",
    "rulewerk": "@prefix s: <http://s.example/> .\n",
    "nemo": "@prefix s: <http://s.example/> .\n",
}

SAMPLES = {
    "tgd": _TGD,
    "chasebench": _CHASEBENCH,
    "chasebench-query": _CHASEBENCH,
    "dlgp": [
        "b(X, Y) :- a(X).",
        "[r 1.] s:b(X,Y), <A>(Y):-:a(X).",
        "<http://s.example/b#%23.c>(X, Y), a(Y) :- a(X).",
        "a(X) :- b(X, Y), s:c(Y).",
        "s:v1.2-x(X, s:7) :- b(X,\n  Y), Y = k. % why. not",
        "b(X, \"a.%\"@en), a('k'^^s:t), b(-2.5, 1e3). a(true). a(007).",
        'a("""two\nlines.""").',
        "X = Y :- b(Z, X), b(Z, Y).",
        "! :- a(X), b(X, X).",
        "?(X) :- a(X).",
        "@rules",
        "@top s:thing",
        "a(k) :- .",
    ],
    "rulewerk": [
        "a(?x) :- b(?x, ?y) .",
        "b(?x,!y), A(!y):-a(?x).",
        "s:a-b(?x-1) :- <http://s.example/b.%23>(?x-1, K), ~a(?x-1) . % why. not",
        "a(?x) :- b(?x, ?y), s:c(?y) .",
        "b(_:n, 'k'@en) . a(1.5) . a(\"7\"^^s:t) .",
        '@source b[2] : load-csv("d/b.csv") .',
        "@source c[1] : sparql(s:e, \"x\", '''?x s:p ?y .\n?y s:p 1''') .",
        '@import "other.rls" .',
    ],
    "nemo": [
        "a(?x) :- b(?x, ?y) .",
        "b(?x,!y), A(!y):-a(?x).",
        "a(?x) :- b(?x, ?y), s:c(?y) .",
        "s:a(?x-1, #count(?y)) :- b(?x, ?y), ~c(?x, _), ?x<?y . % why. not",
        '#[name("n.")] a(?z) :- b(?x, _), ?z = STRLEN(f"{?x}.") * 2.5, CONTAINS(?x, "k") .',
        "a(?x) :- /* c(?x).\n */ <http://s.example/b.%23>(?x, Hi%20), ?x != $k .",
        'b(0x1F, "k"@en) . a("""two\nlines.""") . a(1 + 2) . a(k) .',
        '@source d[any, integer] : load-csv("d.csv") .',
        'e(f"{{?y}}. {?x}") :- d(?x, ?y) .',
        '@import b :- csv { resource = "b.csv", format = (any, skip, int) } .',
        '@import c :- sparql { endpoint = s:e, query = "SELECT ?x {\n ?x a ?y . }" } .',
        "@parameter $k = 7 . @export a :- csv {} . @output a, b .",
        "a(?x) | c(?x) :- b(?x, ?x) .",
        "a(?x,), :- c(?x), .",
    ],
    "vadalog": [
        "b(X,Y) :- a(X).",
        "b(X, Y), a(Y) :- a(X).",
        "a(X) :- b(X, _), c(X).",
        'a(J) :- b(X, P), not c(X), P > 0.5, J = msum(P, <X>), X <> "a"".%". % why. not',
        "a(Z) :- b(X, Y), Z = #f(X, [1, Y]), Y in {1, 2}.",
        'b("k", 2024-01-31). a(#T). a(4.0). a(-7). raining.',
        "X = Y :- b(Z, X), b(Z, Y).",
        "#F :- b(X, X).",
        '@input("b"). @bind("b", "csv useHeaders=true", "d/", "b.csv").',
        '@qbind("c", "postgresql", "db", "select t.x\nfrom t").',
        '@hint("h") a(X) :- <->[1,2.5] c(X), dom(*).',
    ],
    "vlog": [
        "B(X,Y) :- A(X)",
        "B(X,Y),A(Y) :- A(X)",
        "A(X) :- B(X,Y), c(Y)",
        'A(X) :- TE(X,rdf:type,<http://s.example/b#c>),~B(X,"k, (l)"@en),B(X,7)',
        'A(X) :- B(X,"1"^^http://www.w3.org/2001/XMLSchema#int)',
        "owl:sameAs(X,Y) :- B(Z,X),B(Z,Y)",
        "// A(X) :- B(X,X)",
        "",
    ],
    "paper": [
        "b(x1,x2) :- a(x1).",
        "b(X,Y),a(Y):-a(X)",
        "!Ex0 s:b(X,Ex0),all:94(Ex0) :- <http://s.example/1.0#c+>(X)",
        "a(x) :- b(x,*), b(x,'k.'), b(z_1,7) % why",
        "Y1 == Y2 :- b(X,Y1), b(X,Y2)",
        ":- b(X,X).",
        "b(ann,Bob)",
        "a(X) v c(X) :- b(X,X)",
        "@rules",
        "@parameters k=[1-10)",
        "# a(x) :- c(x)",
    ],
    "sql": [
        "CREATE TABLE a (id int PRIMARY KEY, boss int REFERENCES a, note varchar(9) DEFAULT ';');",
        'CREATE TABLE IF NOT EXISTS s."b" (`x` int, [y] int NOT NULL,\n'
        "  CONSTRAINT k FOREIGN KEY (x, y) REFERENCES b (y, x) ON DELETE CASCADE);",
        "ALTER TABLE ONLY a ADD COLUMN z int, ADD FOREIGN KEY (z) REFERENCES b (x);",
        "ALTER TABLE a RENAME COLUMN note TO remark, DROP CONSTRAINT k; -- why; not",
        "DO $$ BEGIN ALTER TABLE b ADD FOREIGN KEY (x) REFERENCES a; END $$;",
        "INSERT INTO a VALUES (1, NULL, 'it''s');",
    ],
}


def sample_text(name):
    return HEADERS.get(name, "") + "\n".join(SAMPLES[name]) + "\n"
