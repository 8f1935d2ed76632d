"""Database servers of the tests' own, on loopback, in folders that are removed afterwards."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

import pytest

from tests.support.environment import program

PASSWORD = "t0p/s3cr@t-pw"
SPARK_MASTER = "local-cluster[2,1,1024]"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def make_certificates(folder):
    """The authority `root` signs `server`, for 127.0.0.1, and `client`, for the user `certified`.

    `other` signs only itself, `locked.key` is the client's key under `PASSWORD`, and `revoked.crl`
    revokes the server's certificate.
    """

    def openssl(words):
        command = [program("openssl"), *words.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    subjects = {"root": "root", "other": "other", "server": "127.0.0.1", "client": "certified"}
    for name, subject in subjects.items():
        new = f"req -newkey rsa:2048 -nodes -keyout {name}.key -subj /CN={subject}"
        if name == subject:
            openssl(f"{new} -x509 -out {name}.crt")
        else:
            openssl(f"{new} -out request")
            openssl(f"x509 -req -in request -CA root.crt -CAkey root.key -out {name}.crt")
    openssl(f"pkey -in client.key -aes128 -passout pass:{PASSWORD} -out locked.key")
    (folder / "index").touch()
    (folder / "ca.conf").write_text("[root]\ndatabase=index\ndefault_md=sha256\n")
    authority = "ca -config ca.conf -name root -cert root.crt -keyfile root.key"
    openssl(f"{authority} -gencrl -crldays 9 -out empty.crl")
    openssl(f"{authority} -revoke server.crt")
    openssl(f"{authority} -gencrl -crldays 9 -out revoked.crl")
    (folder / "lists").mkdir()
    shutil.copy(folder / "revoked.crl", folder / "lists")
    openssl("rehash lists")
    shutil.copyfile(folder / "client.key", folder / "public.key")
    (folder / "public.key").chmod(0o644)
    return folder


class Server:
    """Use it in a `with` block. `create_database()` gives each test a database of its own."""

    user = "owner"

    def __init__(self, certificates=None):
        """With a folder from `make_certificates`, it offers TLS."""
        self.port, self.certificates = free_port(), certificates
        self.process = None
        self._databases = 0

    def __enter__(self):
        self.find_programs()
        self.folder = Path(tempfile.mkdtemp(prefix="chaseterm-db-"))
        self.account = {}
        if os.geteuid() == 0:  # the servers refuse to run as root
            import pwd

            nobody = pwd.getpwnam("nobody")
            self.account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
        try:
            for name in ("root.crt", "server.crt", "server.key") if self.certificates else ():
                copy = shutil.copy(self.certificates / name, self.folder)
                os.chown(copy, self.account.get("user", -1), -1)
            self.initialise()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.kill()
        shutil.rmtree(self.folder, ignore_errors=True)

    def run(self, *command):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, **self.account)
        assert done.returncode == 0, (done.stdout + done.stderr).decode()

    def start(self):
        log = self.folder / "server.log"
        with log.open("ab") as output:
            self.process = subprocess.Popen(
                self.command(), cwd=self.folder, stdout=output, stderr=output, **self.account
            )
        deadline = time.monotonic() + 90
        while True:
            try:
                self.connect().close()
                return
            except Exception:
                if self.process.poll() is not None or time.monotonic() > deadline:
                    pytest.fail(f"the server did not start:\n{log.read_text()}")
                time.sleep(0.1)

    def _processes(self):
        pid = self.process.pid
        children = Path(f"/proc/{pid}/task/{pid}/children")
        return [pid, *map(int, children.read_text().split() if children.exists() else ())]

    def _signal(self, number):
        for pid in self._processes():
            with suppress(ProcessLookupError):
                os.kill(pid, number)

    def kill(self):
        """Ends the server at once, as a crash would. `start` brings it back."""
        if self.process is not None and self.process.poll() is None:
            self._signal(signal.Signals[self.crash_signal])
            self.process.wait(60)

    @contextmanager
    def frozen(self):
        """The server keeps its connections open, and answers nothing."""
        self._signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._signal(signal.SIGCONT)

    def create_database(self):
        self._databases += 1
        name = f"test{self._databases}"
        self.execute(None, f"CREATE DATABASE {name}")
        return name

    def url(self, database, user=None, password=PASSWORD, driver=None):
        scheme = f"{self.scheme}+{driver}" if driver else self.scheme
        secret = "" if password is None else f":{quote(password, safe='')}"
        return f"{scheme}://{user or self.user}{secret}@127.0.0.1:{self.port}/{database}"

    def execute(self, database, *statements):
        """Runs and commits each statement; returns the rows of the last."""
        with closing(self.connect(database)) as connection, connection.cursor() as cursor:
            for statement in statements:
                cursor.execute(statement)
            return list(cursor.fetchall()) if cursor.description else []


class Postgres(Server):
    scheme = "postgresql"
    crash_signal = "SIGQUIT"  # unlike SIGKILL, it leaves no shared memory behind

    def find_programs(self):
        installed = Path("/usr/lib/postgresql").glob("*/bin")
        folders = sorted(installed, key=lambda folder: -float(folder.parent.name))
        self.programs = Path(program("initdb", *folders)).resolve().parent

    def initialise(self):
        password = self.folder / "password"
        password.write_text(PASSWORD)
        password.chmod(0o644)
        self.run(
            self.programs / "initdb",
            *("-D", "data", "-U", self.user, "--pwfile", password, "-A", "scram-sha-256"),
            *("-E", "UTF8", "--locale=C", "--no-sync"),
        )

    def command(self):
        sockets = f"unix_socket_directories={self.folder}"
        settings = ["listen_addresses=127.0.0.1", sockets, "fsync=off"]
        if self.certificates:
            settings += ["ssl=on", "ssl_ca_file=../root.crt"]
            settings += ["ssl_cert_file=../server.crt", "ssl_key_file=../server.key"]
        options = [word for setting in settings for word in ("-c", setting)]
        return [self.programs / "postgres", "-D", "data", "-p", str(self.port), *options]

    def connect(self, database=None):
        import psycopg

        return psycopg.connect(self.url(database or "postgres"), autocommit=True)


class Mariadb(Server):
    scheme = "mysql"
    crash_signal = "SIGKILL"

    def find_programs(self):
        self.installer = program("mariadb-install-db")
        self.daemon = program("mariadbd", "/usr/sbin")

    def _settings(self):
        return [
            "--no-defaults",
            f"--datadir={self.folder}/data",
            f"--tmpdir={self.folder}",
            "--innodb-log-file-size=16M",
            "--innodb-flush-log-at-trx-commit=2",
        ]

    def initialise(self):
        self.run(self.installer, *self._settings(), "--skip-test-db", "--skip-name-resolve")
        script = self.folder / "users.sql"
        script.write_text(
            f"CREATE USER IF NOT EXISTS {self.user} IDENTIFIED BY '{PASSWORD}';\n"
            f"GRANT ALL ON *.* TO {self.user} WITH GRANT OPTION;\n"
        )
        script.chmod(0o644)

    def command(self):
        files = {"ca": "root.crt", "cert": "server.crt", "key": "server.key"}
        tls = [f"--ssl-{kind}={self.folder / name}" for kind, name in files.items()]
        return [
            self.daemon,
            *self._settings(),
            *(tls if self.certificates else ()),
            f"--init-file={self.folder}/users.sql",
            f"--socket={self.folder}/socket",
            f"--port={self.port}",
            "--bind-address=127.0.0.1",
            "--skip-name-resolve",
            "--character-set-server=utf8mb4",
        ]

    def connect(self, database=None):
        import pymysql

        return pymysql.connect(
            host="127.0.0.1",
            port=self.port,
            user=self.user,
            password=PASSWORD,
            database=database,
            autocommit=True,
        )


@contextmanager
def spark_cluster(warehouse):
    """A session on two workers. A source that names `SPARK_MASTER` shares it."""
    if not find_spec("pyspark"):
        pytest.skip("pyspark is not installed (.ci/install-databases installs it)")
    program("java")
    import pyspark
    from pyspark.sql import SparkSession

    with pytest.MonkeyPatch.context() as patch:
        # The workers keep their files under SPARK_HOME, which may not be ours to write to.
        home = warehouse / "home"
        home.mkdir()
        for part in Path(pyspark.__file__).parent.iterdir():
            if part.name != "work":
                (home / part.name).symlink_to(part)
        (home / "RELEASE").touch()
        patch.setenv("SPARK_HOME", str(home))
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
        patch.setenv("SPARK_SCALA_VERSION", "2.13")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        quick_start = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
        session = (
            SparkSession.builder.master(SPARK_MASTER)
            .config("spark.sql.warehouse.dir", str(warehouse / "tables"))
            .config("spark.sql.shuffle.partitions", "2")
            .config("spark.sql.codegen.wholeStage", "false")
            .config("spark.driver.extraJavaOptions", quick_start)
            .config("spark.executor.extraJavaOptions", quick_start)
            .config("spark.sql.adaptive.enabled", "false")
            .config("spark.ui.enabled", "false")
            .config("spark.ui.showConsoleProgress", "false")
            .getOrCreate()
        )
        try:
            yield session
        finally:
            session.stop()
