-- A database of format 0008 as rcawatch wrote it, on simulated counts. Never edit it.
BEGIN TRANSACTION;
CREATE TABLE acknowledgements (
	acknowledgement_id INTEGER NOT NULL, 
	alarm_id INTEGER NOT NULL, 
	acknowledged_at DATETIME NOT NULL, 
	acknowledged_by TEXT NOT NULL, 
	note TEXT, 
	CONSTRAINT pk_acknowledgements PRIMARY KEY (acknowledgement_id), 
	CONSTRAINT fk_acknowledgements_alarm_id FOREIGN KEY(alarm_id) REFERENCES alarms (alarm_id)
);
INSERT INTO "acknowledgements" VALUES(1,1,'2026-12-24 17:14:07.000000','duty','Seen');
CREATE TABLE alarm_reviews (
	alarm_id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	supported BOOLEAN NOT NULL, 
	CONSTRAINT pk_alarm_reviews PRIMARY KEY (alarm_id, run_id), 
	CONSTRAINT fk_alarm_reviews_alarm_id FOREIGN KEY(alarm_id) REFERENCES alarms (alarm_id), 
	CONSTRAINT fk_alarm_reviews_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
);
CREATE TABLE alarms (
	alarm_id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	epoch_id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	alarm_date DATE NOT NULL, 
	break_date DATE NOT NULL, 
	direction TEXT NOT NULL, 
	change TEXT NOT NULL, 
	summary TEXT NOT NULL, 
	pace_before TEXT NOT NULL, 
	pace_after TEXT NOT NULL, 
	explanation TEXT NOT NULL, 
	break_method TEXT NOT NULL, 
	statistic DOUBLE NOT NULL, 
	critical_value DOUBLE NOT NULL, 
	beta_before DOUBLE NOT NULL, 
	beta_after DOUBLE NOT NULL, 
	growth_before DOUBLE NOT NULL, 
	growth_before_low DOUBLE NOT NULL, 
	growth_before_high DOUBLE NOT NULL, 
	growth_after DOUBLE NOT NULL, 
	growth_after_low DOUBLE NOT NULL, 
	growth_after_high DOUBLE NOT NULL, 
	raised_at DATETIME NOT NULL, 
	backfill BOOLEAN NOT NULL, covariates TEXT, explained_share DOUBLE, 
	CONSTRAINT pk_alarms PRIMARY KEY (alarm_id), 
	CONSTRAINT fk_alarms_epoch_id FOREIGN KEY(epoch_id) REFERENCES epochs (epoch_id), 
	CONSTRAINT fk_alarms_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id), 
	CONSTRAINT fk_alarms_series_id FOREIGN KEY(series_id) REFERENCES series (series_id), 
	CONSTRAINT uq_alarms_epoch_id UNIQUE (epoch_id), 
	CONSTRAINT uq_alarms_series_id_alarm_date UNIQUE (series_id, alarm_date)
);
INSERT INTO "alarms" VALUES(1,1,2,2,'2021-03-08','2021-03-04','down','reversed','The rise reversed into a fall','+33% a week','-16% in 4 days','The rise reversed into a fall after 2021-03-04. Before: +33% a week (95% interval +26% to +39%), doubling every 17 days (15 to 21). In the 4 days since: -16% in all (95% interval -31% to -2%), too soon for a steady rate.','segmentation',3.48278942336424890413e+00,3.45715614972231755075e+00,1.04064755273574305327e+00,9.57074724888098748998e-01,4.02712545022520379545e-02,3.33537314208200638687e-02,4.75538871667061380232e-02,-4.3873808144752238225e-02,-9.37087771782054157476e-02,-3.87914153006186507299e-03,'2026-12-24 17:14:07.000000',0,NULL,NULL);
CREATE TABLE archived (
	series_id INTEGER NOT NULL, 
	edition DATE NOT NULL, 
	date DATE NOT NULL, 
	run_id INTEGER NOT NULL, 
	value DOUBLE, 
	provisional BOOLEAN NOT NULL, 
	CONSTRAINT pk_archived PRIMARY KEY (series_id, edition, date, run_id)
)
 WITHOUT ROWID

;
CREATE TABLE change_starts (
	run_id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	first_date DATE NOT NULL, 
	CONSTRAINT pk_change_starts PRIMARY KEY (run_id, series_id), 
	CONSTRAINT fk_change_starts_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id), 
	CONSTRAINT fk_change_starts_series_id FOREIGN KEY(series_id) REFERENCES series (series_id)
)
 WITHOUT ROWID

;
INSERT INTO "change_starts" VALUES(1,1,'2021-01-04');
INSERT INTO "change_starts" VALUES(2,1,'2021-02-24');
CREATE TABLE data_notices (
	data_notice_id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	date DATE NOT NULL, 
	topic TEXT NOT NULL, 
	notice TEXT NOT NULL, 
	backfill BOOLEAN NOT NULL, 
	CONSTRAINT pk_data_notices PRIMARY KEY (data_notice_id), 
	CONSTRAINT fk_data_notices_series_id FOREIGN KEY(series_id) REFERENCES series (series_id), 
	CONSTRAINT fk_data_notices_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
);
CREATE TABLE digests (
	digest_id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	message_id TEXT NOT NULL, 
	recipient TEXT NOT NULL, 
	subject TEXT NOT NULL, 
	composed_at DATETIME NOT NULL, 
	delivery TEXT NOT NULL, 
	attempted_at DATETIME, 
	detail TEXT, 
	content BLOB NOT NULL, summary_due DATE, 
	CONSTRAINT pk_digests PRIMARY KEY (digest_id), 
	CONSTRAINT fk_digests_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id), 
	CONSTRAINT uq_digests_message_id UNIQUE (message_id)
);
CREATE TABLE epoch_settings (
	settings_id INTEGER NOT NULL, 
	settings TEXT NOT NULL, 
	CONSTRAINT pk_epoch_settings PRIMARY KEY (settings_id)
);
INSERT INTO "epoch_settings" VALUES(1,'{"kind": "counts", "method": "calibrated", "frequency": "daily", "min_training": 21, "max_training": 112, "horizon": null, "alpha": 0.05, "sensitivity": "normal", "shortest_change": 7, "look_back": 56, "noise_window": 112, "weekday_weeks": 12, "wander": 0.07, "outlier_threshold": 2.0, "speed_up_margin": 1.0, "min_count": 15.0, "rolling": 1, "covariates": [], "exclude": [], "method_revision": 2}');
CREATE TABLE epochs (
	epoch_id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	first_run_id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	train_start DATE NOT NULL, 
	train_end DATE NOT NULL, 
	watched_through DATE, 
	m INTEGER NOT NULL, 
	horizon INTEGER, 
	beta DOUBLE NOT NULL, 
	rho DOUBLE, 
	scale DOUBLE NOT NULL, 
	critical_value DOUBLE NOT NULL, 
	steps BLOB NOT NULL, 
	covariates JSON NOT NULL, 
	outcome TEXT NOT NULL, 
	reason TEXT, settings_id INTEGER, 
	CONSTRAINT pk_epochs PRIMARY KEY (epoch_id), 
	CONSTRAINT fk_epochs_first_run_id FOREIGN KEY(first_run_id) REFERENCES runs (run_id), 
	CONSTRAINT fk_epochs_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id), 
	CONSTRAINT fk_epochs_series_id FOREIGN KEY(series_id) REFERENCES series (series_id)
);
INSERT INTO "epochs" VALUES(1,1,1,2,'2021-01-04','2021-01-31','2021-02-28',28,28,1.0403886896398248929e+00,NULL,5.53258272618415355981e-02,3.20360247298212152955e+00,X'1C00000001000000E34800000909120708050006000502090005090F14100C090503080E070E0C0C','[]','quiet',NULL,1);
INSERT INTO "epochs" VALUES(2,1,2,2,'2021-01-04','2021-02-28','2021-03-08',56,56,1.04064755273574305327e+00,NULL,4.22753689440030222534e-02,3.45715614972231755075e+00,X'0800000001000000FF4800000D0601060D294B64','[]','alarm',NULL,1);
INSERT INTO "epochs" VALUES(3,1,2,2,'2021-03-05','2021-03-25','2021-04-13',21,21,9.68937623938675329782e-01,NULL,2.77310754837653342108e-02,3.08849998147690829597e+00,X'13000000010000001849000000000006061B0E0600000A1313021417181D16','[]','open',NULL,1);
CREATE TABLE holds (
	hold_id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	reason TEXT NOT NULL, 
	edition JSON NOT NULL, 
	outcome TEXT NOT NULL, 
	closed_at DATETIME, since DATE, kept INTEGER, 
	CONSTRAINT pk_holds PRIMARY KEY (hold_id), 
	CONSTRAINT fk_holds_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id), 
	CONSTRAINT fk_holds_series_id FOREIGN KEY(series_id) REFERENCES series (series_id)
);
CREATE TABLE nowcasts (
	series_id INTEGER NOT NULL, 
	date DATE NOT NULL, 
	run_id INTEGER NOT NULL, 
	reported DOUBLE NOT NULL, 
	expected DOUBLE NOT NULL, 
	expected_low DOUBLE NOT NULL, 
	expected_high DOUBLE NOT NULL, 
	CONSTRAINT pk_nowcasts PRIMARY KEY (series_id, date)
)
 WITHOUT ROWID

;
CREATE TABLE observations (
	series_id INTEGER NOT NULL, 
	date DATE NOT NULL, 
	run_id INTEGER NOT NULL, 
	value DOUBLE, 
	provisional BOOLEAN NOT NULL, 
	CONSTRAINT pk_observations PRIMARY KEY (series_id, date, run_id)
)
 WITHOUT ROWID

;
INSERT INTO "observations" VALUES(1,'2021-01-04',1,214.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-05',1,179.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-06',1,230.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-07',1,237.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-08',1,260.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-09',1,274.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-10',1,276.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-11',1,296.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-12',1,276.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-13',1,307.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-14',1,316.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-15',1,333.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-16',1,347.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-17',1,326.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-18',1,366.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-19',1,378.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-20',1,433.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-21',1,415.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-22',1,433.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-23',1,438.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-24',1,445.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-25',1,445.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-26',1,522.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-27',1,553.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-28',1,532.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-29',1,562.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-30',1,569.0,0);
INSERT INTO "observations" VALUES(1,'2021-01-31',1,606.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-01',1,597.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-02',1,649.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-03',1,681.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-04',1,729.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-05',1,744.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-06',1,779.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-07',1,875.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-08',1,867.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-09',1,881.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-10',1,907.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-11',1,971.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-12',1,947.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-13',1,1089.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-14',1,1120.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-15',1,1115.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-16',1,1138.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-17',1,1204.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-18',1,1271.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-19',1,1334.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-20',1,1393.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-21',1,1489.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-22',1,1521.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-23',1,1520.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-24',2,1572.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-25',2,1724.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-26',2,1679.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-27',2,1815.0,0);
INSERT INTO "observations" VALUES(1,'2021-02-28',2,1922.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-01',2,1927.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-02',2,2081.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-03',2,2236.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-04',2,2212.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-05',2,2194.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-06',2,2064.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-07',2,2004.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-08',2,1878.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-09',2,1868.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-10',2,1932.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-11',2,1840.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-12',2,1720.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-13',2,1682.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-14',2,1668.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-15',2,1557.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-16',2,1592.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-17',2,1472.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-18',2,1500.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-19',2,1424.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-20',2,1430.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-21',2,1369.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-22',2,1241.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-23',2,1269.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-24',2,1199.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-25',2,1180.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-26',2,1106.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-27',2,1108.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-28',2,1056.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-29',2,1058.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-30',2,1018.0,0);
INSERT INTO "observations" VALUES(1,'2021-03-31',2,1065.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-01',2,952.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-02',2,892.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-03',2,837.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-04',2,822.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-05',2,882.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-06',2,866.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-07',2,842.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-08',2,721.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-09',2,784.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-10',2,726.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-11',2,719.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-12',2,701.0,0);
INSERT INTO "observations" VALUES(1,'2021-04-13',2,664.0,0);
CREATE TABLE older_values (
	series_id INTEGER NOT NULL, 
	value_count INTEGER NOT NULL, 
	newest BLOB NOT NULL, 
	first_reports BLOB NOT NULL, 
	CONSTRAINT pk_older_values PRIMARY KEY (series_id), 
	CONSTRAINT fk_older_values_series_id FOREIGN KEY(series_id) REFERENCES series (series_id)
);
CREATE TABLE outbox (
	notice_id INTEGER NOT NULL, 
	recipient TEXT NOT NULL, 
	topic TEXT NOT NULL, 
	series_id INTEGER NOT NULL, 
	alarm_id INTEGER, 
	detail TEXT, 
	digest_id INTEGER, trend_id INTEGER CONSTRAINT fk_outbox_trend_id REFERENCES trends (trend_id), queued_on DATE, audience TEXT, 
	CONSTRAINT pk_outbox PRIMARY KEY (notice_id), 
	CONSTRAINT fk_outbox_alarm_id FOREIGN KEY(alarm_id) REFERENCES alarms (alarm_id), 
	CONSTRAINT fk_outbox_digest_id FOREIGN KEY(digest_id) REFERENCES digests (digest_id), 
	CONSTRAINT fk_outbox_series_id FOREIGN KEY(series_id) REFERENCES series (series_id)
);
INSERT INTO "outbox" VALUES(1,'rcawatch@localhost.invalid','history',1,NULL,NULL,NULL,NULL,'2021-02-23','rcawatch@localhost.invalid');
INSERT INTO "outbox" VALUES(2,'rcawatch@localhost.invalid','trend',1,NULL,NULL,NULL,3,'2021-04-13','rcawatch@localhost.invalid');
INSERT INTO "outbox" VALUES(3,'rcawatch@localhost.invalid','alarm',1,1,NULL,NULL,NULL,'2021-04-13','rcawatch@localhost.invalid');
CREATE TABLE rcawatch_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT rcawatch_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "rcawatch_version" VALUES('0008');
CREATE TABLE runs (
	run_id INTEGER NOT NULL, 
	as_of DATE NOT NULL, 
	week_from DATE NOT NULL, 
	version TEXT NOT NULL, 
	started_at DATETIME NOT NULL, 
	finished_at DATETIME, 
	outcome TEXT NOT NULL, 
	problems TEXT, 
	new_observations INTEGER NOT NULL, config TEXT, 
	CONSTRAINT pk_runs PRIMARY KEY (run_id)
);
INSERT INTO "runs" VALUES(1,'2021-02-23','2021-02-17','0.2.0','2026-12-24 17:14:06.000000','2026-12-24 17:14:07.000000','ok',NULL,51,'rcawatch.toml');
INSERT INTO "runs" VALUES(2,'2021-04-13','2021-04-07','0.2.0','2026-12-24 17:14:07.000000','2026-12-24 17:14:07.000000','ok',NULL,49,'rcawatch.toml');
CREATE TABLE series (
	series_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	entry TEXT, 
	kind TEXT, 
	credit TEXT, 
	status TEXT, 
	reason TEXT, 
	boundary_share DOUBLE, 
	last_observation DATE, 
	last_value DOUBLE, 
	recent_change DOUBLE, 
	checked_run_id INTEGER, 
	edition_from DATE, 
	edition_through DATE, 
	changed_run_id INTEGER, 
	settings JSON, 
	train_from DATE, 
	monitor_after DATE, 
	judged_from DATE, 
	judged_through DATE, 
	judged_run_id INTEGER, 
	fingerprint TEXT, 
	valid_through DATE, trend TEXT, trend_since DATE, growth DOUBLE, growth_low DOUBLE, growth_high DOUBLE, pace TEXT, pace_interval TEXT, height TEXT, peak_share DOUBLE, doubling_days INTEGER, logged_trend TEXT, logged_since DATE, trend_through DATE, told_quadruplings INTEGER, told_record BOOLEAN, lateness TEXT, caveat TEXT, archive_through DATE, trained INTEGER, advanced_on DATE, covariates TEXT, explained_share DOUBLE, advice TEXT, noticed JSON, examined JSON, 
	CONSTRAINT pk_series PRIMARY KEY (series_id), 
	CONSTRAINT fk_series_changed_run_id FOREIGN KEY(changed_run_id) REFERENCES runs (run_id), 
	CONSTRAINT fk_series_checked_run_id FOREIGN KEY(checked_run_id) REFERENCES runs (run_id), 
	CONSTRAINT fk_series_judged_run_id FOREIGN KEY(judged_run_id) REFERENCES runs (run_id), 
	CONSTRAINT uq_series_name UNIQUE (name)
);
INSERT INTO "series" VALUES(1,'ward','ward','counts',NULL,'monitoring','Compared with 2021-03-05 to 2021-03-25; 19 of 21 values judged.',2.24565027182616783196e-01,'2021-04-13',664.0,-1.8350221659278020958e-01,2,'2021-01-04','2021-04-13',2,'{"kind": "counts", "method": "calibrated", "frequency": "daily", "min_training": 21, "max_training": 112, "horizon": null, "alpha": 0.05, "sensitivity": "normal", "shortest_change": 7, "look_back": 56, "noise_window": 112, "weekday_weeks": 12, "wander": 0.07, "outlier_threshold": 2.0, "speed_up_margin": 1.0, "min_count": 15.0, "rolling": 1, "covariates": [], "exclude": [], "method_revision": 2}','2021-03-05','2021-03-08','2021-01-04','2021-04-13',2,'63ab4fe7328f9822','2021-04-20','falling','2021-03-12',-2.65956091617891403344e-02,-5.36101922367764396892e-02,0.000418973913198159,'-17% a week','-31% to 0%','35% of the March 2021 peak; the lowest since February',3.50387280880554430328e-01,23,'falling','2021-03-12','2021-04-13',0,0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'{}','{"checksum": 3134145191, "doubts": {}, "drift": null}');
CREATE TABLE snapshots (
	series_id INTEGER NOT NULL, 
	newest BLOB NOT NULL, 
	first_reports BLOB NOT NULL, editions BLOB, replaced BLOB, value_count INTEGER, 
	CONSTRAINT pk_snapshots PRIMARY KEY (series_id), 
	CONSTRAINT fk_snapshots_series_id FOREIGN KEY(series_id) REFERENCES series (series_id)
);
INSERT INTO "snapshots" VALUES(1,X'020000000000000002C7480000010000000100000063000000D600B300E600ED000401120114012801140133013C014D015B0146016E017A01B1019F01B101B601BD01BD010A0229021402320239025E0255028902A902D902E8020B036B03630371038B03CB03B303410460045B047204B404F70436057105D105F105F0052406BC068F061707820787072108BC08A40892081008D40756074C078C073007B8069206840615063806C005DC05900596055905D904F504AF049C045204540420042204FA032904B8037C0345033603720362034A03D1021003D602CF02BD029802',X'',X'F9480000F94800002A4900002A490000',X'',100);
CREATE TABLE standings (
	series_id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	status TEXT, 
	reason TEXT, 
	boundary_share DOUBLE, 
	last_observation DATE, 
	last_value DOUBLE, 
	recent_change DOUBLE, trend TEXT, trend_since DATE, growth DOUBLE, growth_low DOUBLE, growth_high DOUBLE, pace TEXT, pace_interval TEXT, height TEXT, peak_share DOUBLE, doubling_days INTEGER, lateness TEXT, caveat TEXT, covariates TEXT, explained_share DOUBLE, advice TEXT, 
	CONSTRAINT pk_standings PRIMARY KEY (series_id, run_id), 
	CONSTRAINT fk_standings_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id), 
	CONSTRAINT fk_standings_series_id FOREIGN KEY(series_id) REFERENCES series (series_id)
);
INSERT INTO "standings" VALUES(1,1,'monitoring','Compared with 2021-01-04 to 2021-01-31; 23 of 28 values judged.',8.25246762191456512125e-02,'2021-02-23',1520.0,3.35529024289831223626e-01,'rising','2021-01-31',3.92799788918348213861e-02,2.33718634596861637997e-02,5.51880943239834789726e-02,'+32% a week','+18% to +47%','the highest on record',1.0,17,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "standings" VALUES(1,2,'monitoring','Compared with 2021-03-05 to 2021-03-25; 19 of 21 values judged.',2.24565027182616783196e-01,'2021-04-13',664.0,-1.8350221659278020958e-01,'falling','2021-03-12',-2.65956091617891403344e-02,-5.36101922367764396892e-02,0.000418973913198159,'-17% a week','-31% to 0%','35% of the March 2021 peak; the lowest since February',3.50387280880554430328e-01,23,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE trends (
	trend_id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	date DATE NOT NULL, 
	trend TEXT NOT NULL, 
	growth DOUBLE NOT NULL, 
	growth_low DOUBLE NOT NULL, 
	growth_high DOUBLE NOT NULL, 
	backfill BOOLEAN NOT NULL, withdraws BOOLEAN, 
	CONSTRAINT pk_trends PRIMARY KEY (trend_id), 
	CONSTRAINT fk_trends_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id), 
	CONSTRAINT fk_trends_series_id FOREIGN KEY(series_id) REFERENCES series (series_id)
);
INSERT INTO "trends" VALUES(1,1,1,'2021-01-31','rising',3.81918052795902629448e-02,1.65413863653809146969e-02,5.98422241937996146621e-02,1,0);
INSERT INTO "trends" VALUES(2,1,2,'2021-03-08','unclear',-8.79273270408501526895e-03,-3.85475295878842105778e-02,2.09620641797141765705e-02,0,0);
INSERT INTO "trends" VALUES(3,1,2,'2021-03-12','falling',-1.78578311161327676903e-02,-4.95667648182499254172e-02,1.38511025859843900365e-02,0,0);
CREATE INDEX ix_digests_run_id ON digests (run_id);
CREATE INDEX ix_epochs_series_id ON epochs (series_id, outcome);
CREATE INDEX ix_holds_series_id ON holds (series_id);
CREATE INDEX ix_alarms_run_id ON alarms (run_id);
CREATE INDEX ix_acknowledgements_alarm_id ON acknowledgements (alarm_id);
CREATE INDEX ix_outbox_alarm_id ON outbox (alarm_id);
CREATE INDEX ix_outbox_digest_id ON outbox (digest_id);
CREATE INDEX ix_trends_series_id ON trends (series_id);
CREATE INDEX ix_trends_run_id ON trends (run_id);
CREATE INDEX ix_outbox_trend_id ON outbox (trend_id);
CREATE VIEW series_status AS
SELECT
    series.name AS series,
    series.status,
    series.reason,
    series.kind,
    series.last_observation,
    series.last_value,
    series.recent_change,
    series.boundary_share,
    alarms.alarm_date AS last_alarm_date,
    alarms.direction AS last_alarm_direction,
    runs.as_of,
    runs.started_at AS checked_at,
    series.trend,
    series.trend_since,
    series.growth,
    series.growth_low,
    series.growth_high,
    series.pace,
    series.pace_interval,
    series.height,
    series.peak_share,
    series.doubling_days,
    series.lateness,
    series.caveat,
    series.covariates,
    series.explained_share,
    series.advice
FROM series
JOIN runs ON runs.run_id = series.checked_run_id
LEFT JOIN alarms ON alarms.series_id = series.series_id AND alarms.alarm_date = (
    SELECT MAX(own.alarm_date) FROM alarms AS own WHERE own.series_id = series.series_id
)
WHERE series.status IS NOT NULL;
CREATE VIEW status_log AS
SELECT
    series.name AS series,
    standings.status,
    standings.reason,
    standings.last_observation,
    standings.last_value,
    standings.recent_change,
    standings.boundary_share,
    runs.as_of,
    standings.run_id,
    standings.trend,
    standings.trend_since,
    standings.growth,
    standings.growth_low,
    standings.growth_high,
    standings.pace,
    standings.pace_interval,
    standings.height,
    standings.peak_share,
    standings.doubling_days,
    standings.lateness,
    standings.caveat,
    standings.covariates,
    standings.explained_share,
    standings.advice
FROM standings
JOIN series ON series.series_id = standings.series_id
JOIN runs ON runs.run_id = standings.run_id;
CREATE VIEW notice_log AS
SELECT
    data_notices.data_notice_id AS notice_id,
    series.name AS series,
    data_notices.date,
    runs.as_of AS told_on,
    data_notices.topic,
    data_notices.notice,
    data_notices.backfill,
    data_notices.run_id
FROM data_notices
JOIN series ON series.series_id = data_notices.series_id
JOIN runs ON runs.run_id = data_notices.run_id;
CREATE VIEW delivery_log AS
SELECT
    digests.message_id,
    digests.recipient,
    digests.subject,
    digests.composed_at,
    digests.delivery,
    digests.attempted_at,
    digests.detail,
    digests.run_id
FROM digests;
CREATE VIEW archive_log AS
SELECT
    series.name AS series,
    archived.edition,
    archived.date,
    archived.value,
    archived.provisional,
    archived.run_id,
    series.credit
FROM archived
JOIN series ON series.series_id = archived.series_id;
CREATE VIEW run_log AS
SELECT
    runs.run_id,
    runs.as_of,
    runs.week_from,
    runs.started_at,
    runs.finished_at,
    runs.outcome,
    runs.problems,
    runs.new_observations,
    (SELECT COUNT(*) FROM alarms WHERE alarms.run_id = runs.run_id) AS new_alarms,
    (SELECT COUNT(*) FROM digests WHERE digests.run_id = runs.run_id) AS new_emails,
    runs.version,
    (SELECT COUNT(*) FROM trends WHERE trends.run_id = runs.run_id) AS new_trends
FROM runs;
CREATE VIEW latest_nowcasts AS
SELECT
    series.name AS series,
    nowcasts.date,
    nowcasts.reported,
    nowcasts.expected,
    nowcasts.expected_low,
    nowcasts.expected_high,
    runs.as_of,
    nowcasts.run_id
FROM nowcasts
JOIN series ON series.series_id = nowcasts.series_id
JOIN runs ON runs.run_id = nowcasts.run_id
WHERE series.status IS NOT NULL;
CREATE VIEW latest_observations AS
SELECT
    series.name AS series,
    observations.date,
    observations.value,
    observations.provisional,
    observations.run_id,
    series.credit
FROM observations
JOIN series ON series.series_id = observations.series_id
WHERE observations.value IS NOT NULL
    AND NOT EXISTS (
        SELECT 1
        FROM observations AS later
        WHERE later.series_id = observations.series_id
            AND later.date = observations.date
            AND later.run_id > observations.run_id
    );
CREATE VIEW hold_log AS
SELECT
    holds.hold_id,
    series.name AS series,
    runs.as_of,
    holds.reason,
    holds.outcome,
    holds.closed_at,
    holds.run_id
FROM holds
JOIN series ON series.series_id = holds.series_id
JOIN runs ON runs.run_id = holds.run_id;
CREATE VIEW trend_log AS
SELECT
    trends.trend_id,
    series.name AS series,
    trends.date,
    runs.as_of AS told_on,
    trends.trend,
    trends.growth,
    trends.growth_low,
    trends.growth_high,
    trends.backfill,
    -- The worst outcome among the recipients. A trend that is owed to none was muted.
    CASE WHEN trends.backfill THEN 'summarised' ELSE (
        SELECT CASE MAX(
            CASE digests.delivery WHEN 'sent' THEN 0 WHEN 'saved' THEN 1 WHEN 'rejected' THEN 3 ELSE 2 END
        ) WHEN 0 THEN 'sent' WHEN 1 THEN 'saved' WHEN 2 THEN 'pending' WHEN 3 THEN 'rejected'
        ELSE 'muted' END
        FROM outbox
        LEFT JOIN digests ON digests.digest_id = outbox.digest_id
        WHERE outbox.trend_id = trends.trend_id
    ) END AS delivery,
    trends.run_id,
    trends.withdraws
FROM trends
JOIN series ON series.series_id = trends.series_id
JOIN runs ON runs.run_id = trends.run_id;
CREATE VIEW alarm_log AS
SELECT
    alarms.alarm_id,
    series.name AS series,
    alarms.alarm_date,
    alarms.break_date,
    alarms.direction,
    alarms.change,
    alarms.summary,
    alarms.pace_before,
    alarms.pace_after,
    alarms.explanation,
    alarms.raised_at,
    alarms.backfill,
    alarms.statistic,
    alarms.critical_value,
    alarms.beta_before,
    alarms.beta_after,
    alarms.growth_before,
    alarms.growth_before_low,
    alarms.growth_before_high,
    alarms.growth_after,
    alarms.growth_after_low,
    alarms.growth_after_high,
    alarms.break_method,
    -- The worst outcome among the recipients. An alarm that is owed to none was muted.
    CASE WHEN alarms.backfill THEN 'summarised' ELSE (
        SELECT CASE MAX(
            CASE digests.delivery WHEN 'sent' THEN 0 WHEN 'saved' THEN 1 WHEN 'rejected' THEN 3 ELSE 2 END
        ) WHEN 0 THEN 'sent' WHEN 1 THEN 'saved' WHEN 2 THEN 'pending' WHEN 3 THEN 'rejected'
        ELSE 'muted' END
        FROM outbox
        LEFT JOIN digests ON digests.digest_id = outbox.digest_id
        WHERE outbox.alarm_id = alarms.alarm_id
    ) END AS delivery,
    CASE WHEN doubted.run_id IS NULL THEN 'supported' ELSE 'unsupported' END AS support,
    doubted.as_of AS unsupported_since,
    seen.acknowledged_at,
    seen.acknowledged_by,
    seen.note AS acknowledgement,
    alarms.epoch_id,
    alarms.run_id,
    alarms.covariates,
    alarms.explained_share
FROM alarms
JOIN series ON series.series_id = alarms.series_id
LEFT JOIN alarm_reviews AS review ON review.alarm_id = alarms.alarm_id AND review.run_id = (
    SELECT MAX(own.run_id) FROM alarm_reviews AS own WHERE own.alarm_id = alarms.alarm_id
)
LEFT JOIN runs AS doubted ON doubted.run_id = review.run_id AND NOT review.supported
LEFT JOIN acknowledgements AS seen ON seen.acknowledgement_id = (
    SELECT MAX(own.acknowledgement_id) FROM acknowledgements AS own WHERE own.alarm_id = alarms.alarm_id
);
CREATE VIEW observation_log AS
SELECT
    series.name AS series,
    observations.date,
    observations.value,
    observations.provisional,
    runs.as_of,
    observations.run_id,
    series.credit
FROM observations
JOIN series ON series.series_id = observations.series_id
JOIN runs ON runs.run_id = observations.run_id;
CREATE VIEW epoch_log AS
SELECT
    epochs.epoch_id,
    series.name AS series,
    epochs.train_start,
    epochs.train_end,
    epochs.watched_through,
    epochs.m,
    epochs.horizon,
    epochs.beta,
    epochs.rho,
    epochs.scale,
    epochs.critical_value,
    epochs.outcome,
    epochs.reason,
    CAST(epochs.covariates AS TEXT) AS covariates,
    epoch_settings.settings,
    epochs.run_id
FROM epochs
JOIN series ON series.series_id = epochs.series_id
JOIN epoch_settings ON epoch_settings.settings_id = epochs.settings_id;
COMMIT;
