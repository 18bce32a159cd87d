"""One voice across a document: quotation marks, address, terms, and repeated strings."""
