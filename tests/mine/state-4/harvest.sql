BEGIN TRANSACTION;
CREATE TABLE cuts (key BLOB PRIMARY KEY, json TEXT NOT NULL);
INSERT INTO "cuts" VALUES(X'10715B023C53D682A4B3E19623E3B6A7','{"dag":[{"width":1,"kind":{"Input":0}},{"width":16,"kind":{"Input":1}},{"width":16,"kind":{"Input":2}},{"width":16,"kind":{"Apply":["select",0,[0,1,2]]}},{"width":16,"kind":{"Const":3}},{"width":16,"kind":{"Apply":["mul",0,[3,4]]}}],"root":5,"roles":["Alive","Ghost","Alive","Dying","Alive","Dying"],"context":{"inputs":[{"width":1,"may_be_poison":false,"may_be_undef":false},{"width":16,"may_be_poison":false,"may_be_undef":false},{"width":16,"may_be_poison":false,"may_be_undef":false}],"facts":[],"demanded":65535},"goal":"Speed"}');
INSERT INTO "cuts" VALUES(X'043A96FD66F3725F8077F2A5CE06C359','{"dag":[{"width":1,"kind":{"Input":0}},{"width":16,"kind":{"Input":1}},{"width":16,"kind":{"Input":2}},{"width":16,"kind":{"Apply":["select",0,[0,1,2]]}}],"root":3,"roles":["Alive","Ghost","Alive","Dying"],"context":{"inputs":[{"width":1,"may_be_poison":false,"may_be_undef":false},{"width":16,"may_be_poison":false,"may_be_undef":false},{"width":16,"may_be_poison":false,"may_be_undef":false}],"facts":[],"demanded":65535},"goal":"Speed"}');
INSERT INTO "cuts" VALUES(X'E73CB4EEC69979344AFB2F540AEADA33','{"dag":[{"width":16,"kind":{"Input":0}},{"width":16,"kind":{"Const":6}},{"width":16,"kind":{"Apply":["or",0,[0,1]]}},{"width":16,"kind":{"Const":65534}},{"width":16,"kind":{"Apply":["and",0,[2,3]]}}],"root":4,"roles":["Alive","Alive","Dying","Alive","Dying"],"context":{"inputs":[{"width":16,"may_be_poison":false,"may_be_undef":false}],"facts":[],"demanded":65535},"goal":"Speed"}');
INSERT INTO "cuts" VALUES(X'61E3EDC6E2191E8141337B05854D53DD','{"dag":[{"width":16,"kind":{"Input":0}},{"width":16,"kind":{"Const":6}},{"width":16,"kind":{"Apply":["or",0,[0,1]]}}],"root":2,"roles":["Alive","Alive","Dying"],"context":{"inputs":[{"width":16,"may_be_poison":false,"may_be_undef":false}],"facts":[],"demanded":65534},"goal":"Speed"}');
INSERT INTO "cuts" VALUES(X'C2FC2FA6449805405C11932568BA4075','{"dag":[{"width":8,"kind":{"Input":0}},{"width":8,"kind":{"Input":1}},{"width":8,"kind":{"Apply":["xor",0,[1,0]]}},{"width":8,"kind":{"Apply":["xor",0,[0,2]]}}],"root":3,"roles":["Alive","Alive","Dying","Dying"],"context":{"inputs":[{"width":8,"may_be_poison":true,"may_be_undef":true},{"width":8,"may_be_poison":true,"may_be_undef":true}],"facts":[],"demanded":255},"goal":"Speed"}');
INSERT INTO "cuts" VALUES(X'24881E031E2154230A3CFF163F57A97E','{"dag":[{"width":8,"kind":{"Input":0}},{"width":8,"kind":{"Input":1}},{"width":8,"kind":{"Apply":["xor",0,[0,1]]}}],"root":2,"roles":["Alive","Alive","Dying"],"context":{"inputs":[{"width":8,"may_be_poison":true,"may_be_undef":true},{"width":8,"may_be_poison":true,"may_be_undef":true}],"facts":[],"demanded":255},"goal":"Speed"}');
CREATE TABLE effort (name TEXT NOT NULL);
INSERT INTO "effort" VALUES('default');
CREATE TABLE files (
        id INTEGER PRIMARY KEY, key BLOB UNIQUE, name TEXT, project TEXT, error TEXT, note TEXT,
        is_current INTEGER);
INSERT INTO "files" VALUES(1,X'D4555C4627B41FA45B3059CD4245D6CB','ir/corpus.ll','ir',NULL,NULL,1);
CREATE TABLE modules (file BLOB PRIMARY KEY, bitcode BLOB NOT NULL);
CREATE TABLE sites (
        file INTEGER, cut BLOB, function TEXT, source TEXT, line INTEGER, col INTEGER, count INTEGER,
        root INTEGER, lens TEXT, is_obvious INTEGER);
INSERT INTO "sites" VALUES(1,X'10715B023C53D682A4B3E19623E3B6A7','arm',NULL,NULL,NULL,NULL,6,'scalar',0);
INSERT INTO "sites" VALUES(1,X'043A96FD66F3725F8077F2A5CE06C359','arm',NULL,NULL,NULL,NULL,5,'scalar',0);
INSERT INTO "sites" VALUES(1,X'E73CB4EEC69979344AFB2F540AEADA33','arm',NULL,NULL,NULL,NULL,2,'scalar',0);
INSERT INTO "sites" VALUES(1,X'61E3EDC6E2191E8141337B05854D53DD','arm',NULL,NULL,NULL,NULL,1,'scalar',0);
INSERT INTO "sites" VALUES(1,X'C2FC2FA6449805405C11932568BA4075','twice',NULL,NULL,NULL,NULL,1,'scalar',0);
INSERT INTO "sites" VALUES(1,X'24881E031E2154230A3CFF163F57A97E','twice',NULL,NULL,NULL,NULL,0,'scalar',0);
COMMIT;
PRAGMA user_version = 4;
