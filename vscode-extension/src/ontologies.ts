/** Ontologies are checked in whatever language they have, since other extensions edit them. */

import { filesEndingIn } from "./ruleFiles";

const OWN_ENDINGS = [".owl", ".ofn", ".owx", ".obo"];
const RDF_ENDINGS = [".ttl", ".rdf", ".nt"];
// These two are as in chaseterm/syntax/, which cannot be asked without starting the server.
const DECLARATION = /(?:\bowl:|\/2002\/07\/owl#)Ontology\b|<Ontology\b/;
export const TOP = 1 << 16;

export const ONTOLOGY_FILES = filesEndingIn(OWN_ENDINGS);

export function hasOntologyName(path: string): boolean {
  return OWN_ENDINGS.some((ending) => path.toLowerCase().endsWith(ending));
}

/** Such a file is mostly plain data, so it must say that it is an ontology. */
export function hasRdfName(path: string): boolean {
  return RDF_ENDINGS.some((ending) => path.toLowerCase().endsWith(ending));
}

export function declaresOntology(top: string): boolean {
  return DECLARATION.test(top);
}
