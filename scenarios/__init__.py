"""The bundled scenario workbooks, their builders, and the replication of each paper."""
