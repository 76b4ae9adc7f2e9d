PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE deals (
        id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, saved_at REAL NOT NULL, digest TEXT NOT NULL,
        names INTEGER NOT NULL, tranches INTEGER NOT NULL, horizon INTEGER NOT NULL, UNIQUE (owner, name));
INSERT INTO "deals" VALUES('e95a278cb3f96efc83b36798','79f076abdd19a752db7267bfff2f9022161d120dea919fdaca2ffdfc24ca8c96','Kept',1.79783996953256773945e+09,'d39c9d53a2f9c786a5bfdce9d453b826e79e3481f898f5480b46380190298adb',1,0,5);
CREATE TABLE files (digest TEXT PRIMARY KEY, size INTEGER NOT NULL, content BLOB NOT NULL);
INSERT INTO "files" VALUES('d39c9d53a2f9c786a5bfdce9d453b826e79e3481f898f5480b46380190298adb',103,CAST('{"format": 1, "name": "Kept", "horizon": 5, "pool": {"assets": [{"pd": 0.05, "lgd": 0.6, "rho": 0.2}]}}' AS BLOB));
INSERT INTO "files" VALUES('ed28e3f804541321160229f8683016be62b190a88411855c4279ba25081ffbd0',105,CAST('{"format": 1, "name": "Linked", "horizon": 5, "pool": {"assets": [{"pd": 0.05, "lgd": 0.6, "rho": 0.2}]}}' AS BLOB));
CREATE TABLE link_deals (
        token TEXT NOT NULL, position INTEGER NOT NULL, name TEXT NOT NULL, digest TEXT NOT NULL,
        PRIMARY KEY (token, position));
INSERT INTO "link_deals" VALUES('CeDjbouTuygzu8fjqH2npbnZFQlH6fh7',0,'Linked','ed28e3f804541321160229f8683016be62b190a88411855c4279ba25081ffbd0');
INSERT INTO "link_deals" VALUES('CeDjbouTuygzu8fjqH2npbnZFQlH6fh7',1,'Kept','d39c9d53a2f9c786a5bfdce9d453b826e79e3481f898f5480b46380190298adb');
CREATE TABLE links (
        token TEXT PRIMARY KEY, owner TEXT NOT NULL, made_at REAL NOT NULL, view TEXT NOT NULL,
        fingerprint TEXT NOT NULL, UNIQUE (owner, fingerprint));
INSERT INTO "links" VALUES('CeDjbouTuygzu8fjqH2npbnZFQlH6fh7','79f076abdd19a752db7267bfff2f9022161d120dea919fdaca2ffdfc24ca8c96',1.79783996954698753359e+09,'{"options": {"compare.deals": ["current", "linked:CeDjbouTuygzu8fjqH2npbnZFQlH6fh7/1"]}, "path": "/compare", "tab": "risk"}','fada1dff1d1a0cf9611f09aa27a874b591f26c42d6c933bef300a92216b27fce');
COMMIT;
