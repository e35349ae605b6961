"""What a run has to say about its locations as a whole."""

from restock.flows.network.pooling import total_in_words
from restock.flows.planning.notes import Notes
from restock.warehouse import queries
from restock.warehouse.queries import Connection


def note_pooling(con: Connection, notes: Notes) -> None:
    if len(rows := queries.frame(con, "FROM store.pooling")):
        notes.tell("pooling", total_in_words(rows))
