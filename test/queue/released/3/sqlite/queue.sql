PRAGMA application_id = 1215329140;
PRAGMA user_version = 5;
BEGIN TRANSACTION;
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
INSERT INTO messages VALUES(1,'0752e81efcb996eeb0a8',1023502942337834,'delivered','',1,981173106000,NULL,'{"to":{},"history":[],"mark":{"as":"handled","by":"import","at":981173106000},"v":1,"state":"delivered"}','{"type":"enquiry","payload":{"email":"old@example.com","message":"Do you open on Saturdays?"},"extra":[{"name":"source","value":"flyer"}],"via":"relay"}');
INSERT INTO messages VALUES(2,'3bdfa229402f94120fbe',557985400080870,'spam','',1,981259506000,NULL,'{"to":{},"history":[],"mark":{"as":"spam","by":"import","at":981259506000},"v":1,"state":"spam"}','{"type":"enquiry","payload":{"email":"bot@example.com","message":"Cheap watches for your whole team"},"via":"relay"}');
INSERT INTO messages VALUES(4,'00000fe20eca5933510e709b',3127246222113535,'delivered','',1,1798788995648,NULL,'{"to":{"practice":{"state":"delivered","attempts":0,"finishedAt":1798788999368,"target":"50f43f631f990573"},"thanks":{"state":"delivered","attempts":0,"finishedAt":1798788999510,"target":"8ebe4ace33c5ed60","confirms":true}},"history":[{"at":1798788999368,"destination":"practice","result":"accepted","status":200},{"at":1798788999510,"destination":"thanks","result":"accepted","status":200}],"plan":"33a635773ab6","v":1,"state":"delivered","notes":[{"id":"af2c25457aed0bce","by":"member:ana","name":"ana","at":1798789002163,"text":"She prefers mornings"},{"id":"11c3d2e90dca6a63","by":"member:ana","name":"ana","at":1798789002193,"text":"Would nine suit you?","reply":{"to":"zoe@example.com","writer":{"name":"Ana Silva","address":"ana@dentist.example"},"state":"sent","sentAt":1798789002289}},{"id":"bd370848739c7c69","by":"member:ana","name":"ana","at":1798789002347,"text":"This one was refused","reply":{"to":"zoe@example.com","writer":{"name":"Ana Silva","address":"ana@dentist.example"},"state":"failed","reason":"HTTP 422"}},{"id":"d975fdd81fc19ed1","by":"member:ana","name":"ana","at":1798789002464,"text":"See you on Friday","reply":{"to":"zoe@example.com","writer":{"name":"Ana Silva","address":"ana@dentist.example"},"state":"waiting","reason":"HTTP 502"}}],"mark":{"as":"handled","by":"member:ana","name":"ana","at":1798789002202}}','{"type":"appointment","payload":{"email":"zoe@example.com","day":"2031-01-31","phone":"+44 (20) 7946-0100","message":"A check-up, please"},"via":"relay"}');
INSERT INTO messages VALUES(5,'0000071f3e6d650de3c65842',3099392551604258,'delivered','',1,1798788996391,NULL,'{"to":{"practice":{"state":"delivered","attempts":0,"finishedAt":1798788999384,"target":"50f43f631f990573"},"thanks":{"state":"delivered","attempts":0,"finishedAt":1798788999478,"target":"8ebe4ace33c5ed60","confirms":true,"skipped":true,"reason":"the message has no address to confirm to"}},"history":[{"at":1798788999384,"destination":"practice","result":"accepted","status":200},{"at":1798788999478,"destination":"thanks","result":"skipped","reason":"the message has no address to confirm to"}],"plan":"33a635773ab6","v":1,"state":"delivered"}','{"type":"appointment","payload":{"message":"My crown is loose"},"via":"relay"}');
INSERT INTO messages VALUES(7,'00003f41fa677687c10baf15',99647860209197,'spam','',1,1798788998743,NULL,'{"to":{"practice":{"state":"delivered","attempts":0,"finishedAt":1798788999407,"target":"50f43f631f990573"},"thanks":{"state":"delivered","attempts":0,"finishedAt":1798788999494,"target":"8ebe4ace33c5ed60","confirms":true,"skipped":true,"reason":"the message has no address to confirm to"}},"history":[{"at":1798788999407,"destination":"practice","result":"accepted","status":200},{"at":1798788999494,"destination":"thanks","result":"skipped","reason":"the message has no address to confirm to"}],"plan":"33a635773ab6","v":1,"state":"spam","mark":{"as":"spam","by":"member:ana","name":"ana","at":1798789001873},"handled":{"by":"member:ana","name":"ana","at":1798789001821}}','{"type":"appointment","payload":{"message":"A parcel waits for you at customs"},"via":"relay"}');
INSERT INTO messages VALUES(8,'ec71afdf3eef9a9c4aa1df16',1744550519747080,'spam','',0,1798788999033,NULL,'{"to":{},"history":[],"mark":{"as":"spam","by":"proof","reason":"it came without a proof of work, as from a bot or a browser without JavaScript","at":1798788999033},"v":1,"state":"spam"}','{"type":"apply","payload":{"message":"My papers are attached"},"files":[{"id":"9d279adb172464f848424de6a99ff8a0","field":"papers","name":"cv.txt","type":"text/plain","size":17,"sha256":"7349d22f7c1d545a4c86c49b0f26d0a61cc4046eaa9c5fa1f1279f57a6be18eb"}],"via":"relay"}');
INSERT INTO messages VALUES(9,'ee407086d6894b9aa158c5fc',4024144237934404,'spam','',0,1798788999674,NULL,'{"to":{},"history":[],"mark":{"as":"spam","by":"proof","reason":"it came without a proof of work, as from a bot or a browser without JavaScript","at":1798788999674},"v":1,"state":"spam"}','{"type":"apply","payload":{"message":"A second try"},"via":"relay"}');
INSERT INTO messages VALUES(10,'2bb53e25c6f2805732b8f710',853838735385699,'spam','',0,1798788999693,NULL,'{"to":{},"history":[],"mark":{"as":"spam","by":"proof","reason":"it came without a proof of work, as from a bot or a browser without JavaScript","at":1798788999693},"v":1,"state":"spam"}','{"type":"apply","payload":{"message":"A third try"},"via":"relay"}');
INSERT INTO messages VALUES(11,'s~4b2673c33a8af9c5eb0d1353',1909408848327136,'delivered','',1,1798788999709,NULL,'{"to":{"crm":{"state":"delivered","attempts":0,"finishedAt":1798788999754,"target":"817ef0cce539bb52"}},"history":[{"at":1798788999754,"destination":"crm","result":"accepted","status":204}],"plan":"33a635773ab6","v":1,"state":"delivered"}','{"type":"order","payload":{"item":"Toothbrush"},"via":"server","eventJson":"{\"order\":{\"id\":820982911946154508,\"item\":\"Toothbrush\",\"total\":19.90,\"lines\":[[1,2]]}}","eventKind":"order.paid"}');
INSERT INTO messages VALUES(12,'s~0baa5a2cef29ac629ac31277',3329419553400768,'pending','33a635773ab6',0,1798788999914,1798788999914,'{"to":{"crm":{"state":"pending","dueAt":1798788999914,"setAt":1798788999986,"attempts":0,"target":"817ef0cce539bb52"}},"history":[],"plan":"33a635773ab6","v":1,"state":"pending"}','{"type":"order","payload":{"item":"Night guard"},"via":"server","eventJson":"{\"order\":{\"id\":820982911946154508,\"item\":\"Night guard\",\"total\":19.90,\"lines\":[[1,2]]}}","eventKind":"order.paid"}');
INSERT INTO messages VALUES(13,'zt8mhsf36xwupk9t63k7',2447587291222649,'delivered','',1,1798788999956,NULL,'{"to":{"jobs":{"state":"delivered","attempts":0,"finishedAt":1798789000263,"target":"793790fb48b2f580"}},"history":[{"at":1798789000017,"destination":"jobs","result":"held","status":404,"reason":"no_service"},{"at":1798789000263,"destination":"jobs","result":"accepted","status":200}],"plan":"33a635773ab6","v":1,"state":"delivered","mark":{"as":"handled","by":"cli","at":1798789000504}}','{"type":"apply","payload":{"message":"Held at first"},"via":"server"}');
INSERT INTO messages VALUES(14,'vujs3k7lpti9olk196jm',1225735700902122,'failed','',0,1798789000285,NULL,'{"to":{"jobs":{"state":"failed","attempts":2,"target":"793790fb48b2f580","finishedAt":1798789000369,"reason":"invalid_payload"}},"history":[{"at":1798789000337,"destination":"jobs","result":"refused","status":400,"reason":"invalid_payload"},{"at":1798789000369,"destination":"jobs","result":"refused","status":400,"reason":"invalid_payload"}],"plan":"33a635773ab6","v":1,"state":"failed","mark":{"as":"handled","by":"cli","at":1798789000504}}','{"type":"apply","payload":{"message":"Refused"},"via":"server"}');
CREATE TABLE due (
     seq INTEGER NOT NULL,
     destination TEXT NOT NULL,
     due_at INTEGER NOT NULL,
     PRIMARY KEY (seq, destination)
   ) WITHOUT ROWID;
INSERT INTO due VALUES(12,'crm',1798788999914);
CREATE TABLE shared (
     key TEXT PRIMARY KEY,
     version INTEGER NOT NULL,
     due_at INTEGER,
     json TEXT NOT NULL
   );
INSERT INTO shared VALUES('postman',2894278980228116,NULL,'{"v":1,"value":{"at":1798789005174,"routes":{"appointment>practice":{"at":1798789005174,"every":300000,"target":"50f43f631f990573"},"appointment>thanks":{"at":1798789005174,"every":300000,"target":"8ebe4ace33c5ed60"},"apply>jobs":{"at":1798789005174,"every":300000,"target":"793790fb48b2f580"},"enquiry>jobs":{"at":1798789005174,"every":300000,"target":"793790fb48b2f580"},"survey>jobs":{"at":1798789005174,"every":300000,"target":"793790fb48b2f580"},"feedback>jobs":{"at":1798789005174,"every":300000,"target":"793790fb48b2f580"},"order>crm":{"at":1798789005174,"every":300000,"target":"817ef0cce539bb52"}},"sweptAt":{},"setAside":[],"gaps":[{"from":1798529793313,"to":1798788999127}],"nextExpiry":{}}}');
INSERT INTO shared VALUES('destination:ops',1611339233229513,NULL,'{"v":1,"value":{"paused":{"at":1798788994038},"wokenAt":1798788999094}}');
INSERT INTO shared VALUES('learner',1433002161816778,NULL,'{"v":1,"value":{"method":1,"examples":[{"key":"5652555ce380","label":"spam","at":1798789001873,"text":"/yX//3gsPmOKcAX//3of/xD//wu4/8b//xFsIkj///3///+eLzv/O0RA//8I/9X/Lkn/hNDE/2dhitG1/wz///8h/w1fsYfX/8mpZ3izyf//Uf///7L//wET//+GcyH/l/9AOv+B//9pUYIn//+eLf+tE/+KOE3//41AfUgN/zGozf//HNAS1v9w/yTt/1f/ChsTGv////9D//8Mnv///y7//////4///+T////X7Qz//P+qemb//09fBf+1/zI1SP/M4v////9zKf///zv/cf8//z//D3iSWpr/Y////wPu//+IWGD/V13/yQ3T/8b//wH/q///WCWqCP8mWhn//8T///+HHmH//wPy+/////+TAgX/m0J1PEn//3X///8f/yAK/5VE/yDwpOrF/xX/dP//+f///yL///8C//8+//9cCv+LbBL//xGd/9j/Zf////r/lUIu3f///////3L///8o/5X///////8JQ//nOv//Rf80/9M+/6w=","other":"/////////////////////////////////////////////////////////////////////////////////////////////1o=","share":0,"copyBar":0.5},{"key":"8af5214da94b","label":"spam","at":1798789001873,"text":"/////2v///8U///r1z3///8K//////8x//////9lv///L/////9O///nuf+Y/5X//////wn//9X/////////////G//////////tPv//////////hP//4v//GP//////////B/+P/////2X///+2/wX/jP////9n//9+/6T/Cyr//6v/ff//////xh////9lMv//////////mv///////////4j/Vv//////TP//eP+T//+r/////////2np/////////zb//37//////7X//////////9f/////////nv////////8w//8Ee//////c/0Qogv//sf/G//8+////////Sf////8J//+N/+Go////ZP////////////+c/////1k=","other":"","share":0,"copyBar":0.5},{"key":"03bf66b01d57","label":"spam","at":981259506000,"text":"////wqj//3z/Hf//////////Uf////9U/////0T////////////hJVD//zL///9l////PGn///////////+n////7f///////7FLc/////////////////9K//8iY//K//////+H/8WWDf///xMe////Rf+2I/////8a//////8M/0T/////tf/////////aF0iT//81////x/////+o//+4j1b///8K/1b///89////////G/++7P//Ef///////0L//////9b/////Qv//////Sf//////////////////////////////rv97//////3/rniqnf///////w////////////9r////////Q////////////////wsN/64=","other":"/////////////////////////////////////////////////////////////////////////////////////////////1o=","share":0,"copyBar":0.5},{"key":"b49854ce3ede","label":"good","at":1798788996391,"text":"Dv////////////////8M/4j/GP9z///////q//+0//9W/////////////////////////1f/////////Pf+x/z3//////////7d/////5v///////////////yL/////////Av/////////////////////////C////////////0v//Nv///////////////////////////////////////////////////wn//////////8P/////////Dv//////////hP/V/8v//2z/4f///////////////////////9P//////4gKM////////9//////nv////////////+x////////////d///////RA==","other":"","share":0},{"key":"baddb21c3e85","label":"good","at":1798788995648,"text":"//////////////////////8u///////////////////////////1/xAu//////////////////9t/////ycY////Mf////8Urv/P//////+s////////////////jP//////////////////////29f///8OBv//////Lf///////////////4f/////UP///////////////////////1b/////////////////////////Rv////81vV7//////////4v////m////Bf//////////Zv//////////////////Hob/bLn/////////Qf//Lf////////////9i/xP///+Y//////96","other":"/////////////////////////////////////////////////////////////////////////////////////////////1o=","share":0},{"key":"774f2c7554c4","label":"good","at":981173106000,"text":"/zj//2rIP/////////////////////////+OkP///43//0z//////////4pg////Wv//////Xv//////Rf//pv//P7n//y///////////0n//9H///96//8smP//////////Jf///0j//////xj2////////////////////////////U/////////////////////+J////////kmaL////I////////////0X//x///////////////+YInv///zn/Tv/////le///////////////////////ef//pv8I/zf//////////+f//23G/////////2b//////////////7D//////+7//1P//////////////zD///+V","other":"/////////////////////////////////////////////////////////////////////////////////////////////1r//////////////////////////////////////////////////////////////////////////+A=","share":0}],"readThrough":1798788999956,"lookedAt":1798789001888}}');
INSERT INTO shared VALUES('proofs:appointment',2033521529858598,1799393795667,'{"v":1,"value":{"provenAt":1798788995667,"missing":0}}');
INSERT INTO shared VALUES('captcha',848417872068594,NULL,'{"v":1,"value":{"passedWith":"a983175738af97fc141f84093a5e645e"}}');
INSERT INTO shared VALUES('proofs:apply',3147593148677534,1798788999702,'{"v":1,"value":{"missing":3,"since":1798788999071,"lastAt":1798788999702,"messageId":"2bb53e25c6f2805732b8f710"}}');
INSERT INTO shared VALUES('held',4272857577172893,1798875399360,'{"v":1,"value":{"untold":[{"type":"apply","ids":["ee407086d6894b9aa158c5fc","2bb53e25c6f2805732b8f710"],"ranks":{"ee407086d6894b9aa158c5fc":-1,"2bb53e25c6f2805732b8f710":-1},"earlier":0}],"told":["ec71afdf3eef9a9c4aa1df16"],"tellings":[{"destination":"ops","toldAt":1798788999360}]}}');
INSERT INTO shared VALUES('alerts',1675758003929284,1798788999347,'{"v":1,"value":{"entries":[{"id":"alert-80c821387bf4","at":1798788999347,"notice":{"event":"spam","type":"apply","count":1,"ids":["ec71afdf3eef9a9c4aa1df16"]}},{"id":"alert-9c8f59ed243a","at":1798788999528,"notice":{"event":"quiet","type":"enquiry","since":981173106000}},{"id":"alert-88601ee75285","at":1798788999539,"notice":{"event":"quiet","type":"survey","since":983682367000}},{"id":"alert-7e662ad379bd","at":1798789002464,"notice":{"event":"reply-mail","messageId":"00000fe20eca5933510e709b","noteId":"d975fdd81fc19ed1"},"tries":1,"problem":"HTTP 502","notBefore":1798789064282},{"id":"alert-c283b5416c3b","at":1798789002730,"notice":{"event":"sign-in","member":"rita","next":""},"expiresAt":1798792602730},{"id":"alert-2c0b5f90dad1","at":1798789005158,"notice":{"event":"reminder","to":"practice","type":"appointment","count":1,"mayBeMore":false,"ids":["0000071f3e6d650de3c65842"]}}],"said":{"spam:ops:ec71afdf3eef9a9c4aa1df16":{"at":1798788999347,"until":1801380999344},"quiet::enquiry":{"at":1798788999528},"quiet::survey":{"at":1798788999539},"quiet-look::c048da378098":{"at":1798788999558,"until":1798810599527},"proof::apply":{"at":1798788999728},"refused::order/BAD_SIGNATURE":{"at":1798789000441,"until":1798875400441},"sign-in::ana":{"at":1798789000592,"until":1798875400592,"count":0},"unsent:mail:":{"at":1798789002435},"sign-in::rita":{"at":1798789002730,"until":1798875402730,"count":1},"reminder::appointment":{"at":1798789005158,"until":1798875405158}},"outbox":[{"id":"alert-fef4ab1e6b49","at":1798788999728,"event":"held","kind":"proof","type":"apply","messageId":"2bb53e25c6f2805732b8f710"},{"id":"alert-fc8302b7f0b3","at":1798789000017,"event":"held","destination":"jobs","reason":"no_service"},{"id":"alert-c193767ad6ee","at":1798789000263,"event":"recovered","destination":"jobs"},{"id":"alert-719b054ae705","at":1798789000379,"event":"failed","destination":"jobs","messageId":"vujs3k7lpti9olk196jm","reason":"invalid_payload","count":1},{"id":"alert-4be14a2795d3","at":1798789000441,"event":"held","kind":"refused","type":"order","cause":"BAD_SIGNATURE","count":3},{"id":"alert-7f0d9988abee","at":1798789002435,"event":"held","kind":"unsent","destination":"mail","reason":"HTTP 422","messageId":"00000fe20eca5933510e709b"}],"held":[],"waits":[],"incidents":[{"destination":"jobs","open":true,"toldAt":1798789000379,"untold":0,"reason":"invalid_payload"}],"dropped":{},"space":false}}');
INSERT INTO shared VALUES('confirmations:thanks',1838985843871647,1798875399479,'{"v":1,"value":{"hours":[[1798788999478,2]]}}');
INSERT INTO shared VALUES('confirmed:3e693cf7e5b67880bff33b2d2626dadb',1562424341785618,1798875399474,'{"v":1,"value":{"by":"5164925bd32685a3","at":1798788999471,"from":{"thanks":{"by":"5164925bd32685a3","at":1798788999471}}}}');
INSERT INTO shared VALUES('confirmed:cd498d65de4714c1f6cc03943da901e1',207470449243352,1798875399482,'{"v":1,"value":{"by":"bf67f4089f8d3a3b","at":1798788999478,"from":{"thanks":{"by":"bf67f4089f8d3a3b","at":1798788999478}}}}');
INSERT INTO shared VALUES('quiet:feedback',2498313648352658,NULL,'{"v":1,"value":{"watchedSince":1798788999547}}');
INSERT INTO shared VALUES('quiet:survey',4018313241886400,NULL,'{"v":1,"value":{"cameAt":983682367000}}');
INSERT INTO shared VALUES('destination:crm',4013007362831158,NULL,'{"v":1,"value":{"paused":{"at":1798788999871}}}');
INSERT INTO shared VALUES('destination:jobs',3100541538366303,NULL,'{"v":1,"value":{"reopenedAt":1798789000279,"retriedAt":1798789000172,"holdsEnded":1,"failing":true}}');
INSERT INTO shared VALUES('refusals',2475656560783089,1801208200435,'{"v":1,"value":{"lines":[{"type":"order","code":"EVENT_IGNORED","kind":"order.refunded","count":1,"lastAt":1798788999932},{"type":"order","code":"BAD_SIGNATURE","count":3,"lastAt":1798788999955}]}}');
INSERT INTO shared VALUES('inbox',145563538316430,NULL,'{"v":1,"value":{"key":"a518f4817dc18bd64581069b7099f73a","link":[{"by":"member:rita","name":"rita","email":"f3f8db7e33e6c90342c19d9d52efd969","url":"https://forms.example.com/inbox","hash":"76643f3e0baa32190c05e49a155d35ae","expiresAt":1798789603591}],"session":[{"by":"member:ana","name":"ana","email":"d05d9870c97c047eaf177e7d7164b563","url":"https://forms.example.com/inbox","hash":"8c0c7435ecc8c570b30621c9df8db991","expiresAt":1801381001628}]}}');
INSERT INTO shared VALUES('remembered',984286231515160,NULL,'{"v":1,"value":{"method":1,"examples":[{"key":"5652555ce380","label":"spam","at":1798789001873,"text":"/yX//3gsPmOKcAX//3of/xD//wu4/8b//xFsIkj///3///+eLzv/O0RA//8I/9X/Lkn/hNDE/2dhitG1/wz///8h/w1fsYfX/8mpZ3izyf//Uf///7L//wET//+GcyH/l/9AOv+B//9pUYIn//+eLf+tE/+KOE3//41AfUgN/zGozf//HNAS1v9w/yTt/1f/ChsTGv////9D//8Mnv///y7//////4///+T////X7Qz//P+qemb//09fBf+1/zI1SP/M4v////9zKf///zv/cf8//z//D3iSWpr/Y////wPu//+IWGD/V13/yQ3T/8b//wH/q///WCWqCP8mWhn//8T///+HHmH//wPy+/////+TAgX/m0J1PEn//3X///8f/yAK/5VE/yDwpOrF/xX/dP//+f///yL///8C//8+//9cCv+LbBL//xGd/9j/Zf////r/lUIu3f///////3L///8o/5X///////8JQ//nOv//Rf80/9M+/6w=","other":"/////////////////////////////////////////////////////////////////////////////////////////////1o=","senders":["cd498d65de47"]}]}}');
INSERT INTO shared VALUES('destination:mail',2506391508279311,NULL,'{"v":1,"value":{"paused":{"at":1798789002608}}}');
INSERT INTO shared VALUES('destination:practice',3127838404834399,NULL,'{"v":1,"value":{"paused":{"at":1798789002700}}}');
CREATE TABLE texts (seq INTEGER PRIMARY KEY, text TEXT NOT NULL);
INSERT INTO texts VALUES(1,'old@example.com do you open on saturdays? source flyer
0752e81efcb996eeb0a8
  ');
INSERT INTO texts VALUES(2,'bot@example.com cheap watches for your whole team
3bdfa229402f94120fbe
  ');
INSERT INTO texts VALUES(4,'zoe@example.com 2031-01-31 20310131 +44 (20) 7946-0100 442079460100 a check-up, please she prefers mornings would nine suit you? this one was refused see you on friday
00000fe20eca5933510e709b
  ');
INSERT INTO texts VALUES(5,'my crown is loose
0000071f3e6d650de3c65842
  ');
INSERT INTO texts VALUES(7,'a parcel waits for you at customs
00003f41fa677687c10baf15
  ');
INSERT INTO texts VALUES(8,'my papers are attached cv.txt
ec71afdf3eef9a9c4aa1df16
  ');
INSERT INTO texts VALUES(9,'a second try
ee407086d6894b9aa158c5fc
  ');
INSERT INTO texts VALUES(10,'a third try
2bb53e25c6f2805732b8f710
  ');
INSERT INTO texts VALUES(11,'toothbrush
s~4b2673c33a8af9c5eb0d1353
  ');
INSERT INTO texts VALUES(12,'night guard
s~0baa5a2cef29ac629ac31277
  ');
INSERT INTO texts VALUES(13,'held at first
zt8mhsf36xwupk9t63k7
  ');
INSERT INTO texts VALUES(14,'refused
vujs3k7lpti9olk196jm
  ');
CREATE TABLE to_index (seq INTEGER PRIMARY KEY);
CREATE TABLE to_erase (seq INTEGER PRIMARY KEY);
CREATE TABLE tally (
     quarter INTEGER NOT NULL,
     state TEXT NOT NULL,
     count INTEGER NOT NULL,
     PRIMARY KEY (quarter, state)
   ) WITHOUT ROWID;
INSERT INTO tally VALUES(1090192,'delivered',1);
INSERT INTO tally VALUES(1090288,'spam',1);
INSERT INTO tally VALUES(1998654,'delivered',4);
INSERT INTO tally VALUES(1998654,'failed',1);
INSERT INTO tally VALUES(1998654,'pending',1);
INSERT INTO tally VALUES(1998654,'spam',4);
CREATE TABLE files (
     id TEXT PRIMARY KEY,
     message_id TEXT NOT NULL,
     size INTEGER NOT NULL,
     expires_at INTEGER
   ) WITHOUT ROWID;
INSERT INTO files VALUES('9d279adb172464f848424de6a99ff8a0','ec71afdf3eef9a9c4aa1df16',17,NULL);
CREATE TABLE chunks (
     file_id TEXT NOT NULL,
     position INTEGER NOT NULL,
     bytes BLOB NOT NULL,
     PRIMARY KEY (file_id, position)
   );
INSERT INTO chunks VALUES('9d279adb172464f848424de6a99ff8a0',0,X'437572726963756C756D2076697461650A');
CREATE VIRTUAL TABLE search USING fts5 (
     text, content = texts, content_rowid = seq, tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0
   );
CREATE VIRTUAL TABLE trigrams USING fts5vocab (search, instance);
DELETE FROM search_data;
INSERT INTO search_data VALUES(1,X'0C8549');
INSERT INTO search_data VALUES(10,X'00000003010F16000F0101020201020301010401020501010601030701010801010901010A01010B01010C01010D01010E01010F0103');
INSERT INTO search_data VALUES(137438953473,X'0000014E04300A2020010202303701010320646F010202666C0102026F6E0103017001020273610103016F010202796F0101032E636F0101033037350102026138010103316566010103326538010103353265010103366565010103373532010103380A20010202316501010339366501020239360101033F207301010340657801010361380A0102026D7001020274750102027973010103623061010202393901010363623901020265200102026F6D01010364406501020261790102026F200101036520660102022E6301020238310102026230010202656201020266630102026E20010202720A01020278610101036663620102026C790101036C6440010202652E01020279650101036D2064010202706C0101036E206F010301730101036F20790102026C640102026D200102026E20010202706501020275200103017201010370656E0102026C65010406050605050405040506060506060606060605060506060605050506050605050605050605050505050505050605060505060506040605050505050406');
INSERT INTO search_data VALUES(137438953474,X'0000004F0430720A3001020263650102026461010103733F2001020261740102026F7501010374757201010375206F01020272630103016401010378616D0101037965720102026F75010202733F010406050506050506060504060605');
INSERT INTO search_data VALUES(274877906945,X'0000015004300A20200202023362020103206368020202666F0202027465020202776102030168020202796F0201032E636F02010330326602020266620201033132300201033230660202023239020202393402020266390201033362640201033430320202023132020103393430020301310201034065780201036132320202026D0A0203017002020270200202027463020103626466020202650A0202026F740201036368650202026F6D020103646661020103650A2002020220740202022E63020202616D0203017002020273200202027861020103663934020202613202020262650202026F72020103686561020301730202026F6C0201036C65200203012E0201036D0A330202022063020202706C0201036F6C650202026D200202027220020202744002020275720201037020770202026C650201037220770203017902010373206602010374406502040605060505050405060605060605050506060506040606050405050605050605060605050504050506050505060405060406050506050505050605060406');
INSERT INTO search_data VALUES(274877906946,X'0000002C04307463680202026561020103757220020103776174020202686F02010378616D020103796F750204060506060506');
INSERT INTO search_data VALUES(412316860417,X'00000004');
INSERT INTO search_data VALUES(549755813889,X'00000004');
INSERT INTO search_data VALUES(549755813890,X'00000004');
INSERT INTO search_data VALUES(687194767361,X'000000E704300A2020050202303005010320637205020269730502026C6F0501033030300503013705020237310502026465050103316633050103320A20050103336336050202653605010334320A0501033530640502023834050103363530050301380502026436050103373166050103383432050103633635050202726F0501036436350502026533050103650A30050202336305020236640501036633650501036973200501036C6F6F0501036D79200501036E20690501036F6F730502027365050202776E050103726F7705010373206C050202650A050103776E20050103792063050406050605050604050506060605060605060405060606050605060505060606060606050506060506');
INSERT INTO search_data VALUES(824633720833,X'00000004');
INSERT INTO search_data VALUES(824633720834,X'00000004');
INSERT INTO search_data VALUES(824633720835,X'00000004');
INSERT INTO search_data VALUES(962072674305,X'0000013F04300A202007020230300701032061740702026375070202666F07020270610702027761070202796F0701033030300703013307020233660702026261070103313062070202350A0702026661070103336634070103343166070103350A2007010336373707020238370701033736380702023736070202633107010338376307010361207007020236370702026631070202697407020272630702027420070103626166070103633130070202656C0702027573070103656C20070103663135070202343107020261360702026F720701036974730701036C20770701036D730A0701036F6D73070202722007020275200701037061720701037220790702026365070103730A300702022066070202746F0701037420630702026F6D07020273200701037520610702027374070103776169070103796F750704060506050505050506040505060505060606060506050506060505050505060605050606050505060606060505060605060505060505060506');
INSERT INTO search_data VALUES(1099511627777,X'0000012C04300A2020080202656308010320617208030174080202637608020270610801032E747808010331360A08020261660802026466080103336565080103346161080103360A200801033731610801033961390802026334080103613164080202396308020261310802026368080202666408020270650802027265080202747408010363346108020237310802026865080202762E080103642063080202663108030133080103652061080202633708020264200802026566080202663908020272730801036631360802023365080202396108020264660801036865640801036D792008010370617008020265720801037265200802027320080103732061080103740A65080202616308020274610802027874080103762E7408010378740A0801037920700804060506040505060605050606060606050605050505050505060505050605040605050505050605050506060605060506060505050606');
INSERT INTO search_data VALUES(1236950581249,X'000000D804300A202009020265650901032073650902027472090103303730090202383609010331353809010334303709020262390901033538630902026663090103363839090202643609010337303809010338366409020239340902026335090103393462090202616109010361207309020231350902026131090103623961090103630A2009020235660902026F6E0901036420740902023638090103653430090202636F090202653409010366630A0901036E64200901036F6E6409010372790A090103736563090103747279090103790A65090406050605060506060506050605060605050605060505060605050605060505060606060606');
INSERT INTO search_data VALUES(1374389534721,X'000000D004300A20200A020232620A01032074680A0301720A0103300A200A020235370A010331300A0A01033235630A020238300A020262380A0301620A01033332620A020265320A01033533650A020237330A020263360A01033666320A01033731300A020233320A01033830350A020266370A01036120740A01036235330A020238660A020262350A01036336660A01036420740A01036532350A01036632380A020237310A01036869720A01036972640A01037264200A0202790A0A01037468690A020272790A0103790A320A04060506040605060605050406050605050606050605060605050606060605060606050605');
INSERT INTO search_data VALUES(1511828488193,X'000000DA04300A20200B0202737E0B01033064310B01033133350B01033236370B0103330A200B020233610B020235330B020261380B020263330B01033462320B010335330A0B020265620B01033637330B01033733630B01033861660B01033963350B01036138610B020266390B01036230640B020232360B020272750B01036333330B020235650B01036431330B01036562300B01036639630B0103680A730B020262720B01036F6F740B020274680B01037275730B010373680A0B02027E340B01037468620B02026F6F0B01037573680B01037E34620B0406050606060605050505060605060606060605060505060506060606050605060605060506');
INSERT INTO search_data VALUES(1649267441665,X'000000D504300A20200C0202737E0C01032067750C01033062610C01033132370C01033237370C020239610C020263650C01033331320C01033561320C01033632390C0103370A200C0202370A0C01033961630C01036132630C020235610C020261350C020263330C0301360C020272640C01036261610C01036333310C020236320C020265660C0103640A730C01036566320C01036632390C01036768740C020275610C01036874200C01036967680C01036E69670C010372640A0C0103737E300C01037420670C01037561720C01037E30620C04060506060606050506060606050606050505040506060505060606060506060606060606');
INSERT INTO search_data VALUES(1786706395137,X'000000CB04300A20200D02027A740D01032061740D020266690D01033336780D02026B370D010336336B0D020278770D0103370A200D0103386D680D01033974360D01036174200D01036420610D0103656C640D01036633360D020269720D010368656C0D020273660D01036972730D01036B370A0D020239740D01036C64200D01036D68730D0103706B390D01037273740D01037366330D0202740A0D0103740A7A0D020220660D020236330D0202386D0D010375706B0D01037775700D01037877750D01037A74380D0406050605060506050606060606060605060506060506060606060506050505060606');
INSERT INTO search_data VALUES(1924145348609,X'000000AA04300A20200E020276750E01033139360E0103336B370E0103366A6D0E0103376C700E010339366A0E02026F6C0E0103640A760E010365640A0E020266750E01036675730E010369396F0E01036A6D0A0E020273330E01036B31390E0202376C0E01036C6B310E020270740E01036D0A200E01036F6C6B0E01037074690E01037265660E010373336B0E020265640E01037469390E0103756A730E020273650E010376756A0E0406050606060606050606050606060506050605060606060605060605');
INSERT INTO search_data VALUES(2061584302081,X'0000014804300A202004020230300401032028320402022B340402023230040202343404020237390402026120040202636804020266720402026D6F0402026E690402026F6E040202706C04030172040202726504020273650403016804030175040202746804020277610403016F040202796F0401032832300401032920370401032B34340401032C20700401032D3031040202333104020275700401032E636F04010330203404030161040202292004020230200403013004030166040202312D0403013004030133040202333104020237390402023962040202653704030163040202666504010331202B040301320402022D30040301330402023030040301310403016504020233310401033230290403013304030137040301650401033331200403012D04030130040202333504020235310401033420280402023230040202342004040605060505050505050505050505040505040405050405060606060605050606040505040405040405050505040506040504050404050604040406040405050605');
INSERT INTO search_data VALUES(2061584302082,X'0000014B0430343432040202362D040301300401033531300402023933040103362D30040202303104010337303904020239340401033933330402023436040202620A0401033F207404010340657804010361206304020235390402026D70040202732004030165040202790A040103620A2004010363613504020268650402026B2D0402026F6D04010364206E0403017304020261790401036520700403017304030177040301790402022E63040202323004020237300402024065040202617304020263610403016B040202642004020265200402026665040301750402027273040202786104010366653204030172040202726904020275730401036773200401036865200403016304020269730401036964610402026E6504030167040202732004020274200401036B2D750401036C6420040202652E040301610401036D20320402026F720404060504060506050605060505060606050505040506060505050604050604040405050505050504050505040505060405050606040506050405050606050406');
INSERT INTO search_data VALUES(2061584302083,X'000000DF04306D706C0401036E206604020265200402026773040202696E0401036F65400402026D200402026E2004030165040202726E04020275200403013F0403016C040103702C200402026C65040202726504010372656604020269640402026E69040202732004010373206D0403016F04030172040301770402026520040301640403016504020268650402027569040103742079040202686904010375206F0402023F2004020269740402026C64040202702C04020273650401037761730402026F7504010378616D040103790A300402026F750401037A6F650404060605050506050504050504040605050605050506040404050404050506050605050505050605060605');
DELETE FROM search_idx;
INSERT INTO search_idx VALUES(1,X'',2);
INSERT INTO search_idx VALUES(1,X'3072',4);
INSERT INTO search_idx VALUES(2,X'',2);
INSERT INTO search_idx VALUES(2,X'307463',4);
INSERT INTO search_idx VALUES(3,X'',2);
INSERT INTO search_idx VALUES(4,X'',2);
INSERT INTO search_idx VALUES(5,X'',2);
INSERT INTO search_idx VALUES(6,X'',2);
INSERT INTO search_idx VALUES(7,X'',2);
INSERT INTO search_idx VALUES(8,X'',2);
INSERT INTO search_idx VALUES(9,X'',2);
INSERT INTO search_idx VALUES(10,X'',2);
INSERT INTO search_idx VALUES(11,X'',2);
INSERT INTO search_idx VALUES(12,X'',2);
INSERT INTO search_idx VALUES(13,X'',2);
INSERT INTO search_idx VALUES(14,X'',2);
INSERT INTO search_idx VALUES(15,X'',2);
INSERT INTO search_idx VALUES(15,X'30343432',4);
INSERT INTO search_idx VALUES(15,X'306D70',6);
DELETE FROM search_config;
INSERT INTO search_config VALUES('pgsz',400);
INSERT INTO search_config VALUES('secure-delete',1);
INSERT INTO search_config VALUES('version',5);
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
CREATE INDEX messages_of_type ON messages (CASE WHEN json_valid(content) THEN json_extract(content, '$.type') END, state, (instr(coalesce(hookpost, ''), '"as":"handled"') > 0), created_at);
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
CREATE TRIGGER message_noted AFTER UPDATE OF hookpost ON messages
   WHEN instr(new.hookpost, '"notes":') OR instr(old.hookpost, '"notes":') BEGIN
     INSERT OR IGNORE INTO to_index VALUES (new.seq);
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
COMMIT;
