import java.io.File;
import java.util.Map;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.*;
import org.semanticweb.owlapi.model.*;

/** Takes pairs of files, and has the OWL API write each first one as the second's suffix says. */
public class Rewrite {
    public static void main(String[] files) throws Exception {
        for (int i = 0; i < files.length; i += 2) {
            OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
            manager.getIRIMappers().add(iri -> {
                throw new IllegalStateException("imports are not fetched: " + iri);
            });
            Map<String, OWLDocumentFormat> formats = Map.of(
                "owl", new RDFXMLDocumentFormat(),
                "ttl", new TurtleDocumentFormat(),
                "nt", new NTriplesDocumentFormat(),
                "ofn", new FunctionalSyntaxDocumentFormat(),
                "owx", new OWLXMLDocumentFormat(),
                "obo", new OBODocumentFormat());
            String target = files[i + 1];
            manager.saveOntology(
                manager.loadOntologyFromOntologyDocument(new File(files[i])),
                formats.get(target.substring(target.lastIndexOf('.') + 1)),
                IRI.create(new File(target)));
        }
    }
}
