PRAGMA application_id = 1215329140;
PRAGMA user_version = 5;
BEGIN TRANSACTION;
CREATE TABLE due (
     seq INTEGER NOT NULL,
     destination TEXT NOT NULL,
     due_at INTEGER NOT NULL,
     PRIMARY KEY (seq, destination)
   ) WITHOUT ROWID;
INSERT INTO due VALUES(4,'support',1797848136435);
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
INSERT INTO messages VALUES(1,'delivered',3675316885493031,'delivered','',1,1797848130893,NULL,'{"to":{"support":{"state":"delivered","attempts":0,"finishedAt":1797848131382}},"history":[{"at":1797848131382,"destination":"support","result":"accepted","status":200}],"plan":"5542fae2e649","v":1,"state":"delivered"}','{"type":"contact","payload":{"message":"Zoë 👋\nsecond line"},"extra":[{"name":"phone","value":"1"}],"uid":"u1","signedIn":true,"via":"relay"}');
INSERT INTO messages VALUES(2,'spam',1177658312135815,'spam','',0,1797848130895,NULL,'{"to":{},"history":[],"mark":{"as":"spam","by":"honeypot","at":1797848130895},"v":1,"state":"spam"}','{"type":"contact","payload":{"message":"Pills"},"via":"relay"}');
INSERT INTO messages VALUES(3,'failed',2960643067876530,'failed','',0,1797848130895,NULL,'{"to":{"support":{"state":"failed","attempts":2,"finishedAt":1797848131399,"reason":"invalid_payload"}},"history":[{"at":1797848131388,"destination":"support","result":"refused","status":400,"reason":"invalid_payload"},{"at":1797848131399,"destination":"support","result":"refused","status":400,"reason":"invalid_payload"}],"plan":"5542fae2e649","v":1,"state":"failed"}','{"type":"contact","payload":{"message":"Refused"},"via":"relay"}');
INSERT INTO messages VALUES(4,'backing-off',593369308282001,'pending','5542fae2e649',0,1797848130896,1797848136435,'{"to":{"support":{"state":"pending","dueAt":1797848136435,"attempts":1,"reason":"rollup_error","failingSince":1797848131404}},"history":[{"at":1797848131404,"destination":"support","result":"unavailable","status":500,"reason":"rollup_error"}],"plan":"5542fae2e649","v":1,"state":"pending"}','{"type":"contact","payload":{"message":"Later"},"via":"relay"}');
INSERT INTO messages VALUES(5,'new',3768527209545267,'pending','',0,1797848131967,1797848131967,NULL,'{"type":"contact","payload":{"message":"New"},"via":"relay"}');
CREATE TABLE shared (
     key TEXT PRIMARY KEY,
     version INTEGER NOT NULL,
     due_at INTEGER,
     json TEXT NOT NULL
   );
INSERT INTO shared VALUES('postman',4000738670703755,NULL,'{"v":1,"value":{"at":1797848131951}}');
INSERT INTO shared VALUES('destination:support',2910388802849586,NULL,'{"v":1,"value":{"trouble":{"url":"f2015de9296962c8573fff0643b94bff","held":false,"since":1797848131404,"reason":"rollup_error","failures":1,"ids":["backing-off"]},"paused":{"at":1797848132614}}}');
CREATE TABLE texts (seq INTEGER PRIMARY KEY, text TEXT NOT NULL);
INSERT INTO texts VALUES(1,'zoe 👋 second line phone 1
delivered
u1
  ');
INSERT INTO texts VALUES(2,'pills
spam
  ');
INSERT INTO texts VALUES(3,'refused
failed
  ');
INSERT INTO texts VALUES(4,'later
backing-off
  ');
INSERT INTO texts VALUES(5,'new
new
  ');
CREATE VIRTUAL TABLE search USING fts5 (
     text, content = texts, content_rowid = seq, tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0
   );
DELETE FROM search_data;
INSERT INTO search_data VALUES(1,X'055B');
INSERT INTO search_data VALUES(10,X'000000020105050005010101020101030101040101050101');
INSERT INTO search_data VALUES(137438953473,X'000000D804300A20200102026465010202753101010320310A0102026C6901020270680102027365010205F09F918B20010103310A2001030164010103636F6E010103640A75010202206C010202656C01010365203101030170010304F09F918B010202636F010202640A0102026C690102027265010103686F6E010103696E6501020276650101036C696E010301760101036E642001020265200101036F65200102026E640103016501010370686F01010372656401010373656301010375310A0101037665720101037A6F65010106F09F918B2073010406050506050505080604060605050604070505050506060506040605060504060606060606');
INSERT INTO search_data VALUES(274877906945,X'0000004204300A20200202027370020103616D0A020103696C6C0201036C6C73020202730A0201036D0A2002010370616D020202696C020103730A730202027061020406050606060506060506');
INSERT INTO search_data VALUES(412316860417,X'0000005304300A2020030202666103010361696C030103640A200303016603010365640A03020266750301036661690302027573030103696C650301036C6564030103726566030103736564030103757365030406050606040605060506060606');
INSERT INTO search_data VALUES(549755813889,X'0000006D04300A202004020262610401032D6F6604010361636B0402027465040103626163040103636B6904010365720A040103660A20040202660A040103672D6F040103696E670401036B696E0401036C61740401036E672D0401036F6666040103720A6204010374657204040605060605060606060506060606060606');
INSERT INTO search_data VALUES(687194767361,X'0000002504300A20200502026E6505010365770A0501036E6577050103770A200503016E05040605060606');
DELETE FROM search_idx;
INSERT INTO search_idx VALUES(1,X'',2);
INSERT INTO search_idx VALUES(2,X'',2);
INSERT INTO search_idx VALUES(3,X'',2);
INSERT INTO search_idx VALUES(4,X'',2);
INSERT INTO search_idx VALUES(5,X'',2);
DELETE FROM search_config;
INSERT INTO search_config VALUES('pgsz',400);
INSERT INTO search_config VALUES('secure-delete',1);
INSERT INTO search_config VALUES('version',4);
CREATE VIRTUAL TABLE trigrams USING fts5vocab (search, instance);
CREATE TABLE to_index (seq INTEGER PRIMARY KEY);
CREATE TABLE to_erase (seq INTEGER PRIMARY KEY);
CREATE TABLE tally (
     quarter INTEGER NOT NULL,
     state TEXT NOT NULL,
     count INTEGER NOT NULL,
     PRIMARY KEY (quarter, state)
   ) WITHOUT ROWID;
INSERT INTO tally VALUES(1997609,'delivered',1);
INSERT INTO tally VALUES(1997609,'failed',1);
INSERT INTO tally VALUES(1997609,'pending',2);
INSERT INTO tally VALUES(1997609,'spam',1);
CREATE TABLE files (
     id TEXT PRIMARY KEY,
     message_id TEXT NOT NULL,
     size INTEGER NOT NULL,
     expires_at INTEGER
   ) WITHOUT ROWID;
CREATE TABLE chunks (
     file_id TEXT NOT NULL,
     position INTEGER NOT NULL,
     bytes BLOB NOT NULL,
     PRIMARY KEY (file_id, position)
   );
CREATE INDEX messages_by_time ON messages (created_at);
CREATE INDEX messages_by_state ON messages (state, plan, created_at);
CREATE INDEX due_by_destination ON due (destination, due_at, seq);
CREATE INDEX shared_by_time ON shared (due_at) WHERE due_at IS NOT NULL;
CREATE INDEX messages_by_type ON messages (
     CASE WHEN json_valid(content) THEN json_extract(content, '$.type') END, created_at
   );
CREATE INDEX messages_to_handle ON messages (created_at)
     WHERE state != 'spam' AND instr(coalesce(hookpost, ''), '"as":"handled"') = 0;
CREATE INDEX files_by_message ON files (message_id);
CREATE INDEX files_by_expiry ON files (expires_at) WHERE expires_at IS NOT NULL;
CREATE TRIGGER message_added AFTER INSERT ON messages BEGIN
     INSERT OR IGNORE INTO to_index VALUES (new.seq);
     INSERT INTO tally VALUES (new.created_at / 900000, new.state, 1)
       ON CONFLICT (quarter, state) DO UPDATE SET count = count + 1;
   END;
CREATE TRIGGER message_edited AFTER UPDATE OF id, content ON messages BEGIN
     INSERT OR IGNORE INTO to_index VALUES (new.seq);
   END;
CREATE TRIGGER message_moved AFTER UPDATE OF state, created_at ON messages
   WHEN new.state != old.state OR new.created_at != old.created_at BEGIN
     UPDATE tally SET count = count - 1 WHERE quarter = old.created_at / 900000 AND state = old.state;
     INSERT INTO tally VALUES (new.created_at / 900000, new.state, 1)
       ON CONFLICT (quarter, state) DO UPDATE SET count = count + 1;
   END;
CREATE TRIGGER message_deleted AFTER DELETE ON messages BEGIN
     DELETE FROM to_index WHERE seq = old.seq;
     INSERT OR IGNORE INTO to_erase SELECT seq FROM texts WHERE seq = old.seq;
     UPDATE tally SET count = count - 1 WHERE quarter = old.created_at / 900000 AND state = old.state;
     DELETE FROM tally WHERE quarter = old.created_at / 900000 AND count = 0;
   END;
CREATE TRIGGER message_leaves_files AFTER DELETE ON messages BEGIN
     UPDATE files SET expires_at = 0 WHERE message_id = old.id AND expires_at IS NULL;
   END;
CREATE TRIGGER text_outdated BEFORE INSERT ON texts WHEN instr(new.text, char(10)) = 0 BEGIN
     SELECT RAISE(ABORT, 'A newer release of Hookpost keeps this index.');
   END;
CREATE TRIGGER message_edited_by_hand AFTER UPDATE OF read, hookpost ON messages
  WHEN new.version = old.version OR (new.state != 'spam' AND (new.state = 'delivered') != (new.read = 1)) BEGIN
    UPDATE messages SET version = random() & 0xFFFFFFFFFFFFF, plan = '', state = CASE
      WHEN CASE WHEN json_valid(hookpost) THEN json_extract(hookpost, '$.state') END = 'spam' THEN 'spam'
      WHEN read = 1 THEN 'delivered'
      WHEN CASE WHEN json_valid(hookpost) THEN json_extract(hookpost, '$.state') END = 'failed' THEN 'failed'
      ELSE 'pending'
    END WHERE seq = new.seq;
  END;
CREATE TRIGGER message_noted AFTER UPDATE OF hookpost ON messages
   WHEN instr(new.hookpost, '"notes":') OR instr(old.hookpost, '"notes":') BEGIN
     INSERT OR IGNORE INTO to_index VALUES (new.seq);
   END;
COMMIT;
