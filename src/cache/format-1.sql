-- A cache in format 1.
PRAGMA application_id = 1397572161;
PRAGMA user_version = 1;
CREATE TABLE entries (key INTEGER PRIMARY KEY, answer BLOB NOT NULL, written INTEGER NOT NULL);
INSERT INTO entries VALUES (1, x'b3e615e6eba72bbc' || '{"outcome":{"Rewritten":{"dag":[{"width":8,"kind":{"Input":0}},{"width":8,"kind":{"Const":3}},{"width":8,"kind":{"Apply":["add",1,[0,1]]}}],"root":2,"frozen":[],"stripped":[]}},"refuted":false}', 0);
INSERT INTO entries VALUES (2, x'77c4df740083c6f8' || '{"outcome":"NothingCheaper","refuted":false}', 0);
INSERT INTO entries VALUES (3, x'804ffc9763e0e43e' || '{"outcome":{"GaveUp":"SearchBudget"},"refuted":false}', 0);
