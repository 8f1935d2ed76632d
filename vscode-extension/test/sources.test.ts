import assert from "node:assert/strict";
import { test } from "node:test";
import { masked, namesUser, readAddress, redactTrace } from "../src/sources";

for (const [typed, source, password] of [
  ["postgresql://me:secret@db.example/shop", "postgresql://me@db.example/shop", "secret"],
  [
    "mysql+pymysql://me:p%40ss@db.example:3306/shop",
    "mysql+pymysql://me@db.example:3306/shop",
    "p@ss",
  ],
  ["postgresql://me:p@s/s#?:$1@db.example/shop", "postgresql://me@db.example/shop", "p@s/s#?:$1"],
  ["postgresql://me:100%@db.example/shop", "postgresql://me@db.example/shop", "100%"],
  ["postgresql://db.example/shop?password=x&user=me", "postgresql://me@db.example/shop", "x"],
  [
    "postgresql://db.example:5432/shop?user=me&password=a@b",
    "postgresql://me@db.example:5432/shop",
    "a@b",
  ],
  [
    "jdbc:postgresql://db.example:5432/shop?user=me@corp&password=x&sslmode=require",
    "postgresql://me%40corp@db.example:5432/shop?sslmode=require",
    "x",
  ],
  ["postgresql://me:a b@[::1]:5432/shop", "postgresql://me@[::1]:5432/shop", "a b"],
  ["me:secret@db.example:3306/shop", "mysql://me@db.example:3306/shop", "secret"],
  [
    "host=db.example port=6432 dbname=shop user=me password='it\\'s 100%25 &' sslmode=require",
    "postgresql://me@db.example:6432/shop?sslmode=require",
    "it's 100%25 &",
  ],
  [
    "user=me password=a:b@c host=/run/postgresql dbname=shop",
    "postgresql://me@/shop?host=%2Frun%2Fpostgresql",
    "a:b@c",
  ],
] as const) {
  test(`the password leaves ${typed}`, () => {
    assert.deepEqual(readAddress(typed), { source, password });
  });
}

for (const address of [
  "postgresql://me:secret@db.example/shop",
  "jdbc:postgresql://db.example/shop?user=me&password=secret",
  "me:secret@db.example/shop",
  "host=db.example dbname=shop user=me password=secret",
]) {
  test(`${address} is found in what is pasted with it`, () => {
    for (const form of [
      " # ",
      '"#"',
      "`#`",
      "DATABASE_URL=#",
      "export DATABASE_URL='#';",
      '"DATABASE_URL=#"',
      '$env:DATABASE_URL = "#"',
      "spring.datasource.url=#",
      "  url: #",
      '"url": "#",',
      "psql '#'",
    ]) {
      const expected = { source: "postgresql://me@db.example/shop", password: "secret" };
      assert.deepEqual(readAddress(form.replace("#", address)), expected, form);
    }
  });
}

for (const source of [
  "postgresql://me@db.example:5432/shop",
  "postgresql://me@db.example/shop?sslkey=/keys/me.key&passfile=/keys/pgpass",
  "postgresql://me@one.example:5432,two.example:5433/shop",
  "postgresql:///shop",
  "sqlite:///C:/my data/a@b.db",
  "sc://spark.example:15002",
]) {
  test(`${source} has no secret`, () => {
    assert.deepEqual(readAddress(source), { source });
    assert.equal(masked(source), source);
  });
}

for (const text of [
  "",
  "C:\\data\\a:b@c",
  "rows/2024",
  "mysql -u me -psecret shop",
  "PGPASSWORD=secret psql -h db.example",
  "psql postgresql://me:secret@db.example/shop -c x",
  "<postgresql://me:secret@db.example/shop>",
  "postgresql://me:secret",
  "postgresql://me:1secret/shop",
  "postgresql://db.example/shop password=secret",
  "me:123456",
  "DB_PASSWORD=s@cret",
  "jdbc:postgresql://db.example/shop?sslmode=require&password=se&cret",
  "oracle://me/secret@db.example",
  "jdbc:oracle:thin:me/secret@db.example:1521/shop",
  "me:secret@tcp(db.example:3306)/shop",
  "Server=db.example;User Id=me;Password=secret",
  "host=db.example;password=secret",
]) {
  test(`\`${text}\` is no address`, () => {
    assert.equal(readAddress(text), undefined);
  });
}

test("a password is asked for only where there is a user", () => {
  assert.ok(namesUser("postgresql://me@db.example/shop"));
  assert.ok(!namesUser("sqlite:///data/a@b.db"));
});

for (const [source, plain] of [
  ["sc://spark.example/;token=abc", "sc://spark.example/;token=***"],
  ["sc://spark.example/;keyfile=k;token=abc", "sc://spark.example/;keyfile=***"],
  ["mssql://db.example;user=me;password=abc", "mssql://db.example;user=me;password=***"],
  ["mssql://h:1433;password=a%40b", "mssql://h:1433;password=***"],
  ["mssql+pyodbc:///?odbc_connect=PWD%3Dabc", "mssql+pyodbc:///?odbc_connect=***"],
  ["postgresql://h/d?sslpassword=abc&sslkey=k", "postgresql://h/d?sslpassword=***&sslkey=k"],
] as const) {
  test(`${source} is taken whole, and masked`, () => {
    assert.deepEqual(readAddress(source), { source });
    assert.equal(masked(source), plain);
  });
}

test("a trace shows neither password nor source", () => {
  const trace = JSON.stringify(
    { uri: "a.tgd", source: "sc://h/;token=abc", password: 'x"yz' },
    null,
    4,
  );
  assert.deepEqual(JSON.parse(redactTrace(trace)), { uri: "a.tgd", source: "…", password: "…" });
});
