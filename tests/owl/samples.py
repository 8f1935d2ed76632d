"""Ontologies with rare forms, and with axioms that share their lines."""

from tests.owl import EVERY_CONSTRUCT, rdf_xml, turtle

ODD_XML = rdf_xml(
    """<Box rdf:ID="é" rdfs:label="𝒪 &lt;" rdf:type="#Thing" xml:lang="fr">
      <in rdf:parseType="Resource"><name xml:lang="">a&#10;b</name><empty/></in>
      <in rdf:nodeID="n" rdf:value="7"/> <in rdf:resource="&base;x#y" rdf:value="8"/>
      <all rdf:parseType="Collection"/>
      <all rdf:parseType="Collection"><Box/><Box rdf:nodeID="n"/></all>
      <count rdf:datatype="&base;int" rdf:ID="said"><![CDATA[<1>]]></count>
      <in xml:base="http://h.example/a/b/c#d"><rdf:Seq rdf:about="../e/./f?g">
        <rdf:li>one</rdf:li><rdf:li rdf:resource=""/><rdf:li rdf:resource="//other/"/>
      </rdf:Seq></in></Box>""",
    '<!DOCTYPE rdf:RDF [<!ENTITY base "&host;/b/"><!ENTITY host "http://h.example">]>',
).replace('xml:base="urn:o"', 'xml:base="http://h.example/o"')
ODD_TURTLE = turtle(
    r'''BASE <http://h.example/a/b> PREFIX a.b: <c/> @prefix : <#> .
    <> a :A, a.b:, :1.x\.\#%20:y ;; :p 1, -2.5, .5e1, true, "\u00e9\t\"#"@en-GB, 'x'^^<../t> ; .
    [] :p [], (), (1 (_:b.1) [:q """a""\n
    b"""]) . [ :p _:b.1 ] . (:é) :p :end.# the end''',
)
OBO = r"""format-version: 1.2
ontology: x
owl-axioms: Prefix(:=<urn:o#>)\nOntology(SubClassOf(:A ObjectHasSelf(:r)))

! a comment
[Term]
id: X:1
is_a: X:2 {source="a ! b"} ! not {this}
relationship: part_of X:2
relationship: part_of X:3 {cardinality="2"}
relationship: part_of X:4 {minCardinality="1", maxCardinality="1"}
relationship: near X:5 {all_only="true"}
relationship: near X:6 {gci_relation="part_of", gci_filler="X:7"}
relationship: noted X:8
intersection_of: X:2
intersection_of: near X:3
equivalent_to: X:9
disjoint_from: http://h.example/C

[Term]
id: X:2
union_of: X:3
union_of: X:4

[Typedef]
id: part_of
xref: BFO:0000050
is_transitive: true
is_reflexive: false
inverse_of: X:10
transitive_over: near

[Typedef]
id: near
is_a: X:11
domain: X:1
range: X:2
is_symmetric: true
is_functional: true
is_inverse_functional: true
holds_over_chain: part_of X:10

[Typedef]
id: noted
is_metadata_tag: true
"""
SOME = "[ a owl:Restriction ; owl:onProperty :r ; owl:someValuesFrom :A ]"
SOME_XML = """<owl:Restriction>
      <owl:onProperty rdf:resource="#r"/>
      <owl:someValuesFrom rdf:resource="#A"/>
    </owl:Restriction>"""
CROWDED_TURTLE = turtle(
    f""":A rdfs:subClassOf :B, {SOME} , # why, then; so
    :C ;; owl:equivalentClass {SOME}, [ owl:onProperty :r ; owl:allValuesFrom :B ] ; .
:B rdfs:subClassOf :C . {SOME} rdfs:subClassOf :B . {SOME} owl:equivalentClass :D .
[ owl:unionOf (:A :B) ; rdfs:subClassOf :C ] .
:C # first
   rdfs:subClassOf :D ; # second
   rdfs:label "é" ; owl:equivalentClass [ owl:onProperty :r ; owl:allValuesFrom :B ] ."""
)
CROWDED_XML = rdf_xml(
    f"""<owl:Class rdf:about="#A"><!-- é 𝒪 --><rdfs:subClassOf rdf:resource="#B"/>
  <owl:equivalentClass>{SOME_XML}</owl:equivalentClass>
  <owl:equivalentClass><owl:Restriction><owl:onProperty rdf:resource="#r"/><owl:allValuesFrom
    rdf:resource="#B"/></owl:Restriction></owl:equivalentClass ></owl:Class><owl:Class rdf:ID="B">
  <rdfs:subClassOf><owl:Class rdf:about="#A"/></rdfs:subClassOf></owl:Class>"""
)
OWL_XML = '<Ontology xmlns="http://www.w3.org/2002/07/owl#">\n{}\n</Ontology>'
SEEDS = {
    "RDF/XML": ODD_XML,
    "RDF/XML axioms": CROWDED_XML,
    "Turtle": ODD_TURTLE,
    "Turtle axioms": CROWDED_TURTLE,
    "OBO": OBO,
    "functional": EVERY_CONSTRUCT.read_text("utf-8"),
    "OWL/XML": OWL_XML.format(
        """<Prefix name="" IRI="urn:o#"/><Import>urn:p</Import>
        <EquivalentClasses><Class abbreviatedIRI=":A"/><ObjectMinCardinality cardinality="2">
        <ObjectProperty IRI="#r"/><Class IRI="#A"/></ObjectMinCardinality></EquivalentClasses>
        <DataPropertyAssertion><DataProperty IRI="#d"/><AnonymousIndividual nodeID="x"/>
        <Literal xml:lang="en">é</Literal></DataPropertyAssertion>"""
    ),
}
