PRAGMA application_id = 1215329140;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE due (
     seq INTEGER NOT NULL,
     destination TEXT NOT NULL,
     due_at INTEGER NOT NULL,
     PRIMARY KEY (seq, destination)
   ) WITHOUT ROWID;
INSERT INTO "due" VALUES(4,'support',1797848136435);
CREATE TABLE messages (
     seq INTEGER PRIMARY KEY,
     id TEXT NOT NULL UNIQUE,
     version INTEGER NOT NULL,
     state TEXT NOT NULL,
     plan TEXT NOT NULL,
     read INTEGER NOT NULL,
     created_at INTEGER NOT NULL,
     due_at INTEGER,
     hookpost TEXT,
     content TEXT NOT NULL
   );
INSERT INTO "messages" VALUES(1,'delivered',3675316885493031,'delivered','',1,1797848130893,NULL,'{"to":{"support":{"state":"delivered","attempts":0,"finishedAt":1797848131382}},"history":[{"at":1797848131382,"destination":"support","result":"accepted","status":200}],"plan":"5542fae2e649","v":1,"state":"delivered"}','{"type":"contact","payload":{"message":"Zoë 👋\nsecond line"},"extra":[{"name":"phone","value":"1"}],"uid":"u1","signedIn":true,"via":"relay"}');
INSERT INTO "messages" VALUES(2,'spam',1177658312135815,'spam','',0,1797848130895,NULL,'{"to":{},"history":[],"mark":{"as":"spam","by":"honeypot","at":1797848130895},"v":1,"state":"spam"}','{"type":"contact","payload":{"message":"Pills"},"via":"relay"}');
INSERT INTO "messages" VALUES(3,'failed',2960643067876530,'failed','',0,1797848130895,NULL,'{"to":{"support":{"state":"failed","attempts":2,"finishedAt":1797848131399,"reason":"invalid_payload"}},"history":[{"at":1797848131388,"destination":"support","result":"refused","status":400,"reason":"invalid_payload"},{"at":1797848131399,"destination":"support","result":"refused","status":400,"reason":"invalid_payload"}],"plan":"5542fae2e649","v":1,"state":"failed"}','{"type":"contact","payload":{"message":"Refused"},"via":"relay"}');
INSERT INTO "messages" VALUES(4,'backing-off',593369308282001,'pending','5542fae2e649',0,1797848130896,1797848136435,'{"to":{"support":{"state":"pending","dueAt":1797848136435,"attempts":1,"reason":"rollup_error","failingSince":1797848131404}},"history":[{"at":1797848131404,"destination":"support","result":"unavailable","status":500,"reason":"rollup_error"}],"plan":"5542fae2e649","v":1,"state":"pending"}','{"type":"contact","payload":{"message":"Later"},"via":"relay"}');
INSERT INTO "messages" VALUES(5,'new',3768527209545267,'pending','',0,1797848131967,1797848131967,NULL,'{"type":"contact","payload":{"message":"New"},"via":"relay"}');
CREATE TABLE shared (
     key TEXT PRIMARY KEY,
     version INTEGER NOT NULL,
     due_at INTEGER,
     json TEXT NOT NULL
   );
INSERT INTO "shared" VALUES('postman',4000738670703755,NULL,'{"v":1,"value":{"at":1797848131951}}');
INSERT INTO "shared" VALUES('destination:support',2910388802849586,NULL,'{"v":1,"value":{"trouble":{"url":"f2015de9296962c8573fff0643b94bff","held":false,"since":1797848131404,"reason":"rollup_error","failures":1,"ids":["backing-off"]},"paused":{"at":1797848132614}}}');
CREATE INDEX messages_by_time ON messages (created_at);
CREATE INDEX messages_by_state ON messages (state, plan, created_at);
CREATE INDEX due_by_destination ON due (destination, due_at, seq);
CREATE INDEX shared_by_time ON shared (due_at) WHERE due_at IS NOT NULL;
COMMIT;
