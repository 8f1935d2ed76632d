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


class Server:
    """Use it in a `with` block. `create_database()` gives each test a database of its own."""

    user = "owner"

    def __init__(self):
        self.port = free_port()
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
        settings = ("listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off")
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
        return [
            self.daemon,
            *self._settings(),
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
