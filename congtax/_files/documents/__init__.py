"""JSON documents, from their text to the object that they hold."""
