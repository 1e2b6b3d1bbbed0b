"""Jobs in a SQLite file, which several processes may share. They stay until they are deleted."""

import json
import sqlite3
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import grpc

from loopwright.execution.compression import compressed, decompressed
from loopwright.platform.jobs.records import FORMAT, Failure, JobRecord, State, Submission, UnknownFormat
from loopwright.rpc.interceptor import Refusal

_LAYOUT = 1
"""Of the tables. A job's fields have the format of its record in Redis, so that one reader serves both."""
# Orders and results lie apart, since SQLite writes a whole row anew when one cell changes.
_SCHEMA = f"""
PRAGMA auto_vacuum = FULL;
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT UNIQUE, owner TEXT, request_id TEXT, done INTEGER, fields TEXT,
    UNIQUE (owner, request_id)
);
CREATE TABLE IF NOT EXISTS parts (id TEXT, name TEXT, content BLOB, PRIMARY KEY (id, name));
PRAGMA user_version = {_LAYOUT};
COMMIT;
"""
_PATIENCE = 30.0
"""Seconds for which a call waits while another writes."""
_GLANCE = 0.2


class LocalJobs:
    """A JobStore. Making it raises sqlite3.Error or UnknownFormat if the file cannot be used."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.submitted = threading.Event()
        """Set by each new job."""
        with closing(sqlite3.connect(path, _PATIENCE)) as database:
            (layout,) = database.execute("PRAGMA user_version").fetchone()
            if layout > _LAYOUT:
                raise UnknownFormat("a later release wrote it")
            database.executescript(_SCHEMA)

    def submit(self, submission: Submission, time_limit: float) -> tuple[str, bool]:
        job_id, owner, request_id = uuid.uuid4().hex, submission.owner, submission.request_id
        fields = {
            "format": FORMAT,
            "owner": owner,
            "request_id": request_id,
            "workflow": submission.workflow,
            "state": "queued",
            "created": time.time(),
            "labels": json.dumps(dict(submission.labels)),
            "order_digest": submission.order_digest,
        }
        order = compressed(submission.order)
        with self._writing() as database:
            if earlier := _records(database, "owner = ? AND request_id = ?", owner, request_id):
                return earlier[0].id, False
            row = (job_id, owner, request_id or None, json.dumps(fields))
            database.execute("INSERT INTO jobs VALUES (NULL, ?, ?, ?, 0, ?)", row)
            database.execute("INSERT INTO parts VALUES (?, 'order', ?)", (job_id, order))
        self.submitted.set()
        return job_id, True

    def requested(self, owner: str, request_id: str) -> JobRecord | None:
        return self._first("owner = ? AND request_id = ?", owner, request_id)

    def record(self, job_id: str) -> JobRecord | None:
        return self._first("id = ?", job_id)

    def page(self, owner: str, size: int, before: int | None = None) -> list[JobRecord]:
        with self._connected() as database:
            newest = "owner = ? AND number < coalesce(?, number + 1) ORDER BY number DESC LIMIT ?"
            return _records(database, newest, owner, before, size)

    def oldest_unfinished(self) -> JobRecord | None:
        return self._first("NOT done ORDER BY number LIMIT 1")

    def order(self, job_id: str) -> bytes | None:
        return self._part(job_id, "order")

    def result(self, job_id: str) -> bytes | None:
        return self._part(job_id, "result")

    def cancel(self, job_id: str) -> None:
        """A queued job ends at once, and a running one when its plans so far have been verified."""
        with self._writing() as database:
            for record in _records(database, "id = ?", job_id):
                ends = {"state": "cancelled", "ended": time.time()} if record.state == "queued" else {}
                _change(database, job_id, {"cancelling": 1, **ends})

    def delete(self, job_id: str) -> None:
        with self._writing() as database:
            database.execute("DELETE FROM jobs WHERE id = ?", (job_id,))
            database.execute("DELETE FROM parts WHERE id = ?", (job_id,))

    @contextmanager
    def changes(self, job_id: str) -> Iterator[Callable[[float], None]]:
        yield lambda seconds: time.sleep(min(seconds, _GLANCE))

    def note(self, job_id: str, fields: Mapping[str, object]) -> bool:
        """False if the job has ended, or is gone."""
        with self._writing() as database:
            return _change(database, job_id, fields)

    def finish(self, job_id: str, state: State, status: str, result: bytes) -> None:
        content = compressed(result)
        with self._writing() as database:
            if _change(database, job_id, {"state": state, "status": status, "ended": time.time()}):
                database.execute("INSERT INTO parts VALUES (?, 'result', ?)", (job_id, content))

    def fail(self, job_id: str, failure: Failure) -> None:
        self.note(job_id, {"state": "failed", "failure": failure.stored(), "ended": time.time()})

    def _first(self, condition: str, *values: object) -> JobRecord | None:
        with self._connected() as database:
            return next(iter(_records(database, condition, *values)), None)

    def _part(self, job_id: str, name: str) -> bytes | None:
        with self._connected() as database:
            row = database.execute("SELECT content FROM parts WHERE id = ? AND name = ?", (job_id, name)).fetchone()
        return None if row is None else decompressed(row[0])

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self._path, _PATIENCE, isolation_level=None)) as database:
                yield database
        except sqlite3.DatabaseError as error:
            raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, f"{self._path} cannot be used: {error}.") from None

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with self._connected() as database, database:
            database.execute("BEGIN IMMEDIATE")
            yield database


def _records(database: sqlite3.Connection, condition: str, *values: object) -> list[JobRecord]:
    records = []
    for number, job_id, text in database.execute(f"SELECT number, id, fields FROM jobs WHERE {condition}", values):
        fields = json.loads(text) | {"number": number}
        records.append(JobRecord.read(job_id, {name.encode(): str(value).encode() for name, value in fields.items()}))
    return records


def _change(database: sqlite3.Connection, job_id: str, fields: Mapping[str, object]) -> bool:
    """A job that has ended stays as it is."""
    row = database.execute("SELECT fields FROM jobs WHERE id = ? AND NOT done", (job_id,)).fetchone()
    if row is not None:
        changed = json.dumps({**json.loads(row[0]), **fields})
        database.execute("UPDATE jobs SET fields = ?, done = ? WHERE id = ?", (changed, "ended" in fields, job_id))
    return row is not None
