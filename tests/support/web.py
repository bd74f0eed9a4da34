"""Loopback servers that answer as UKHSA, FRED, the CDC and a plain file host do."""

import json
import random
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

import pandas as pd

FRED_KEY = "0123456789abcdef0123456789abcdef"


@dataclass
class Reply:
    status: int = 200
    body: str = ""
    headers: dict = field(default_factory=dict)
    hangs: bool = False
    is_unframed: bool = False


class LocalService:
    """`faults` maps a request's number, from 1, to the reply that it gets instead."""

    def __init__(self):
        self.requests, self.headers, self.posts, self.faults = [], [], [], {}
        self._closing = threading.Event()
        service = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                url = urlsplit(self.path)
                query = dict(parse_qsl(url.query))
                service.requests.append(query)
                service.headers.append(self.headers)
                reply = service.faults.get(len(service.requests))
                reply = reply or service.answer(url.path, query, self.headers)
                if reply.hangs:
                    service._closing.wait(10)
                    return
                body = reply.body if isinstance(reply.body, bytes) else reply.body.encode()
                length = {} if reply.is_unframed else {"Content-Length": len(body)}
                self.send_response(reply.status)
                for name, value in (length | reply.headers).items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(body)

            def do_POST(self):
                service.posts.append(self.rfile.read(int(self.headers["Content-Length"])))
                self.do_GET()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()

    def close(self):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()


class Ukhsa(LocalService):
    PATH = (
        "/themes/{theme}/sub_themes/{sub_theme}/topics/{topic}/geography_types/{geography_type}"
        "/geographies/{geography}/metrics/{metric}"
    )

    def __init__(self):
        super().__init__()
        self.rows = []
        self.loses_next_link = False

    def publish(self, values, **fields):
        common = {
            "theme": "infectious_disease",
            "sub_theme": "respiratory",
            "topic": "COVID-19",
            "geography_type": "Nation",
            "geography": "England",
            "metric": "COVID-19_healthcare_admissionByDay",
            "age": "all",
            "sex": "all",
            "stratum": "default",
            "in_reporting_delay_period": False,
        }
        for day, value in values.items():
            self.rows.append(common | fields | {"date": f"{day:%Y-%m-%d}", "metric_value": value})

    def answer(self, path, query, headers):
        if "html" in headers.get("Accept", ""):
            return Reply(body="<html></html>")
        filters = {key: query[key] for key in ("age", "sex", "stratum") if key in query}
        rows = [
            row
            for row in sorted(self.rows, key=lambda row: row["date"])
            if self.PATH.format(**row) == unquote(path) and filters.items() <= row.items()
        ]
        page, size = int(query.get("page", 1)), min(int(query.get("page_size", 5)), 365)
        results = rows[(page - 1) * size : page * size]
        if page > 1 and not results:
            return Reply(404, json.dumps({"detail": "Invalid page."}))
        has_next = page * size < len(rows) and not self.loses_next_link
        link = f"{self.url}{path}?{urlencode(query | {'page': page + 1})}" if has_next else None
        envelope = {"count": len(rows), "next": link, "previous": None, "results": results}
        return Reply(body=json.dumps(envelope))


class Fred(LocalService):
    def __init__(self):
        super().__init__()
        self.series, self.row_limit = {}, 100_000

    def publish(self, series_id, values, lag_days=0):
        self.series[series_id] = values, pd.Timedelta(days=lag_days)

    def answer(self, path, query, headers):
        if path != "/series/observations":
            return self.error(404, "Not Found.")
        if query.get("api_key") != FRED_KEY:
            return self.error(
                400, "Bad Request.  The value for variable api_key is not registered."
            )
        if query["series_id"] not in self.series:
            return self.error(400, "Bad Request.  The series does not exist.")
        values, lag = self.series[query["series_id"]]
        vintage = pd.Timestamp(query.get("realtime_end", "today"))
        if len(values[pd.Timestamp(query.get("realtime_start", vintage)) : vintage]) > 2000:
            return self.error(400, "Bad Request.  This exceeds the maximum of 2000 vintage dates.")
        values = values[values.index + lag <= vintage]
        offset = int(query.get("offset", 0))
        real_time = f'realtime_start="{vintage:%Y-%m-%d}" realtime_end="{vintage:%Y-%m-%d}"'
        rows = "".join(
            f'<observation {real_time} date="{day:%Y-%m-%d}" value="{"." if pd.isna(v) else v}"/>'
            for day, v in values.iloc[offset : offset + self.row_limit].items()
        )
        return Reply(body=f'<observations count="{len(values)}">{rows}</observations>')

    @staticmethod
    def error(status, message):
        return Reply(status, f'<error code="{status}" message="{message}"/>')


class Nhsn(LocalService):
    def __init__(self):
        super().__init__()
        self.datasets, self.row_limit = {"ua7e-t2fy": [], "mpgq-jmmr": []}, 50_000

    def publish(self, jurisdiction, dataset="ua7e-t2fy", **fields):
        for day, row in pd.DataFrame(fields).iterrows():
            place = {"weekendingdate": f"{day:%Y-%m-%d}T00:00:00.000", "jurisdiction": jurisdiction}
            self.datasets[dataset].append(place | row.dropna().astype(str).to_dict())

    def answer(self, path, query, headers):
        rows = self.datasets.get(path.removeprefix("/resource/").removesuffix(".json"))
        if rows is None:
            return Reply(404, json.dumps({"code": "not_found", "error": True, "message": "No"}))
        if query.get("$select") == "count(*)":
            return Reply(body=json.dumps([{"count": str(len(rows))}]))
        if "$order" not in query:
            rows = random.Random(len(self.requests)).sample(rows, len(rows))
        offset, fields = int(query.get("$offset", 0)), query["$select"].split(",")
        page = rows[offset : offset + min(int(query.get("$limit", 1000)), self.row_limit)]
        return Reply(body=json.dumps([{k: row[k] for k in fields if k in row} for row in page]))


class FileHost(LocalService):
    def __init__(self):
        super().__init__()
        self.files = {}

    def answer(self, path, query, headers):
        if "python" in headers.get("User-Agent", "python").lower():
            return Reply(403, "<html>Forbidden</html>")
        return Reply(body=self.files[path]) if path in self.files else Reply(404, "<html></html>")


class Hook(LocalService):
    """A webhook or a heartbeat service, which takes whatever it is sent."""

    status = 200

    def answer(self, path, query, headers):
        return Reply(self.status)
