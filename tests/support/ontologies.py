"""One small ontology in each syntax. Its names are opaque, and its equivalence is endless."""

BASE = "http://purl.obolibrary.org/obo/"
_NAMESPACES = """xmlns:owl="http://www.w3.org/2002/07/owl#"
         xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
         xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#\""""

TURTLE = f"""\
@prefix : <{BASE}> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .

<{BASE}kin.owl> a owl:Ontology .

:KIN_9 a owl:ObjectProperty ; rdfs:label "has parent" .

:KIN_1 a owl:Class ; rdfs:label "Person" ;
    owl:equivalentClass [ a owl:Restriction ; owl:onProperty :KIN_9 ; owl:someValuesFrom :KIN_1 ] .

:KIN_2 a owl:Class ; rdfs:label "Bébé🙂" ; rdfs:subClassOf :KIN_1 .
"""
RDF_XML = f"""\
<?xml version="1.0"?>
<rdf:RDF {_NAMESPACES}>
  <owl:Ontology rdf:about="{BASE}kin.owl"/>
  <owl:ObjectProperty rdf:about="{BASE}KIN_9">
    <rdfs:label>has parent</rdfs:label>
  </owl:ObjectProperty>
  <owl:Class rdf:about="{BASE}KIN_1">
    <rdfs:label>Person</rdfs:label>
    <owl:equivalentClass>
      <owl:Restriction>
        <owl:onProperty rdf:resource="{BASE}KIN_9"/>
        <owl:someValuesFrom rdf:resource="{BASE}KIN_1"/>
      </owl:Restriction>
    </owl:equivalentClass>
  </owl:Class>
  <owl:Class rdf:about="{BASE}KIN_2">
    <rdfs:label>Bébé🙂</rdfs:label><rdfs:subClassOf rdf:resource="{BASE}KIN_1"/>
  </owl:Class>
</rdf:RDF>
"""
FUNCTIONAL = f"""\
Prefix(:=<{BASE}>)
Ontology(<{BASE}kin.owl>
Declaration(ObjectProperty(:KIN_9))
Declaration(Class(:KIN_1))
AnnotationAssertion(rdfs:label :KIN_9 "has parent")
AnnotationAssertion(rdfs:label :KIN_1 "Person")
EquivalentClasses(:KIN_1 ObjectSomeValuesFrom(:KIN_9 :KIN_1))
AnnotationAssertion(rdfs:label :KIN_2 "Bébé🙂") SubClassOf(:KIN_2 :KIN_1)
)
"""
_LABEL = """<AnnotationAssertion><AnnotationProperty abbreviatedIRI="rdfs:label"/>
    <IRI>KIN_{}</IRI><Literal>{}</Literal></AnnotationAssertion>"""
OWL_XML = f"""\
<?xml version="1.0"?>
<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="{BASE}"
          ontologyIRI="{BASE}kin.owl">
  <Prefix name="rdfs" IRI="http://www.w3.org/2000/01/rdf-schema#"/>
  <Declaration><ObjectProperty IRI="KIN_9"/></Declaration>
  <Declaration><Class IRI="KIN_1"/></Declaration>
  {_LABEL.format(9, "has parent")}
  {_LABEL.format(1, "Person")}
  <EquivalentClasses>
    <Class IRI="KIN_1"/>
    <ObjectSomeValuesFrom><ObjectProperty IRI="KIN_9"/><Class IRI="KIN_1"/></ObjectSomeValuesFrom>
  </EquivalentClasses>
  {_LABEL.format(2, "Bébé🙂")}<SubClassOf><Class IRI="KIN_2"/><Class IRI="KIN_1"/></SubClassOf>
</Ontology>
"""
OBO = """\
format-version: 1.2
ontology: kin

[Term]
id: KIN:1
name: Person
intersection_of: KIN:3
intersection_of: KIN:9 KIN:1

[Term]
id: KIN:2
name: Bébé🙂
is_a: KIN:1

[Typedef]
id: KIN:9
name: has parent
"""
KIN = {
    "kin.ttl": TURTLE,
    "kin.owl": RDF_XML,
    "kin.ofn": FUNCTIONAL,
    "kin.owx": OWL_XML,
    "kin.obo": OBO,
}
