-- What the first release stored for cache-0.1.0.ll, with Z3 4.8.12.
PRAGMA application_id = 1397572161;
PRAGMA user_version = 1;
PRAGMA journal_mode = wal;
CREATE TABLE entries (key INTEGER PRIMARY KEY, answer BLOB NOT NULL, written INTEGER NOT NULL);
INSERT INTO entries VALUES (-8633687645604893489, CAST(x'f2ca3a9310c351f8' || '{"outcome":"NothingCheaper","refuted":false}' AS BLOB), 1798121896);
INSERT INTO entries VALUES (-8022473633793614361, CAST(x'319202b5361bc1cc' || '{"outcome":"NothingCheaper","refuted":false}' AS BLOB), 1798121896);
INSERT INTO entries VALUES (-5546662166006185795, CAST(x'ced77301754ff821' || '{"outcome":{"Rewritten":{"dag":[{"width":1,"kind":{"Input":0}},{"width":16,"kind":{"Input":1}},{"width":16,"kind":{"Const":19}},{"width":16,"kind":{"Apply":["add",0,[1,2]]}},{"width":16,"kind":{"Input":2}},{"width":16,"kind":{"Apply":["select",0,[0,3,4]]}},{"width":16,"kind":{"Const":65522}},{"width":16,"kind":{"Apply":["add",0,[4,6]]}},{"width":16,"kind":{"Const":6}},{"width":1,"kind":{"Apply":["ult",0,[7,8]]}},{"width":16,"kind":{"Const":7}},{"width":16,"kind":{"Apply":["and",0,[4,10]]}},{"width":16,"kind":{"Const":5}},{"width":1,"kind":{"Apply":["eq",0,[11,12]]}},{"width":16,"kind":{"Const":0}}],"root":14,"frozen":[],"stripped":[]}},"refuted":false}' AS BLOB), 1798121896);
INSERT INTO entries VALUES (-3821566180861000400, CAST(x'fd84bbbeda7ab783' || '{"outcome":"NothingCheaper","refuted":false}' AS BLOB), 1798121896);
INSERT INTO entries VALUES (-2269538092764410994, CAST(x'676e3a208a2d3e5f' || '{"outcome":"NothingCheaper","refuted":false}' AS BLOB), 1798121896);
