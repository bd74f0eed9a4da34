-- A database of format 0008 as rcawatch wrote it, on simulated counts. Never edit it.
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.acknowledgements (
    acknowledgement_id integer NOT NULL,
    alarm_id integer NOT NULL,
    acknowledged_at timestamp without time zone NOT NULL,
    acknowledged_by text NOT NULL,
    note text
);
CREATE SEQUENCE public.acknowledgements_acknowledgement_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.acknowledgements_acknowledgement_id_seq OWNED BY public.acknowledgements.acknowledgement_id;
CREATE TABLE public.alarm_reviews (
    alarm_id integer NOT NULL,
    run_id integer NOT NULL,
    supported boolean NOT NULL
);
CREATE TABLE public.alarms (
    alarm_id integer NOT NULL,
    series_id integer NOT NULL,
    epoch_id integer NOT NULL,
    run_id integer NOT NULL,
    alarm_date date NOT NULL,
    break_date date NOT NULL,
    direction text NOT NULL,
    change text NOT NULL,
    summary text NOT NULL,
    pace_before text NOT NULL,
    pace_after text NOT NULL,
    explanation text NOT NULL,
    break_method text NOT NULL,
    statistic double precision NOT NULL,
    critical_value double precision NOT NULL,
    beta_before double precision NOT NULL,
    beta_after double precision NOT NULL,
    growth_before double precision NOT NULL,
    growth_before_low double precision NOT NULL,
    growth_before_high double precision NOT NULL,
    growth_after double precision NOT NULL,
    growth_after_low double precision NOT NULL,
    growth_after_high double precision NOT NULL,
    raised_at timestamp without time zone NOT NULL,
    backfill boolean NOT NULL,
    covariates text,
    explained_share double precision
);
CREATE TABLE public.digests (
    digest_id integer NOT NULL,
    run_id integer NOT NULL,
    message_id text NOT NULL,
    recipient text NOT NULL,
    subject text NOT NULL,
    composed_at timestamp without time zone NOT NULL,
    delivery text NOT NULL,
    attempted_at timestamp without time zone,
    detail text,
    content bytea NOT NULL,
    summary_due date
);
CREATE TABLE public.outbox (
    notice_id integer NOT NULL,
    recipient text NOT NULL,
    topic text NOT NULL,
    series_id integer NOT NULL,
    alarm_id integer,
    detail text,
    digest_id integer,
    trend_id integer,
    queued_on date,
    audience text
);
CREATE TABLE public.runs (
    run_id integer NOT NULL,
    as_of date NOT NULL,
    week_from date NOT NULL,
    version text NOT NULL,
    started_at timestamp without time zone NOT NULL,
    finished_at timestamp without time zone,
    outcome text NOT NULL,
    problems text,
    new_observations integer NOT NULL,
    config text
);
CREATE TABLE public.series (
    series_id integer NOT NULL,
    name text NOT NULL,
    entry text,
    kind text,
    credit text,
    status text,
    reason text,
    boundary_share double precision,
    last_observation date,
    last_value double precision,
    recent_change double precision,
    checked_run_id integer,
    edition_from date,
    edition_through date,
    changed_run_id integer,
    settings json,
    train_from date,
    monitor_after date,
    judged_from date,
    judged_through date,
    judged_run_id integer,
    fingerprint text,
    valid_through date,
    trend text,
    trend_since date,
    growth double precision,
    growth_low double precision,
    growth_high double precision,
    pace text,
    pace_interval text,
    height text,
    peak_share double precision,
    doubling_days integer,
    logged_trend text,
    logged_since date,
    trend_through date,
    told_quadruplings integer,
    told_record boolean,
    lateness text,
    caveat text,
    archive_through date,
    trained integer,
    advanced_on date,
    covariates text,
    explained_share double precision,
    advice text,
    noticed json,
    examined json
);
CREATE VIEW public.alarm_log AS
 SELECT alarms.alarm_id,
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
        CASE
            WHEN alarms.backfill THEN 'summarised'::text
            ELSE ( SELECT
                    CASE max(
                        CASE digests.delivery
                            WHEN 'sent'::text THEN 0
                            WHEN 'saved'::text THEN 1
                            WHEN 'rejected'::text THEN 3
                            ELSE 2
                        END)
                        WHEN 0 THEN 'sent'::text
                        WHEN 1 THEN 'saved'::text
                        WHEN 2 THEN 'pending'::text
                        WHEN 3 THEN 'rejected'::text
                        ELSE 'muted'::text
                    END AS "case"
               FROM (public.outbox
                 LEFT JOIN public.digests ON ((digests.digest_id = outbox.digest_id)))
              WHERE (outbox.alarm_id = alarms.alarm_id))
        END AS delivery,
        CASE
            WHEN (doubted.run_id IS NULL) THEN 'supported'::text
            ELSE 'unsupported'::text
        END AS support,
    doubted.as_of AS unsupported_since,
    seen.acknowledged_at,
    seen.acknowledged_by,
    seen.note AS acknowledgement,
    alarms.epoch_id,
    alarms.run_id,
    alarms.covariates,
    alarms.explained_share
   FROM ((((public.alarms
     JOIN public.series ON ((series.series_id = alarms.series_id)))
     LEFT JOIN public.alarm_reviews review ON (((review.alarm_id = alarms.alarm_id) AND (review.run_id = ( SELECT max(own.run_id) AS max
           FROM public.alarm_reviews own
          WHERE (own.alarm_id = alarms.alarm_id))))))
     LEFT JOIN public.runs doubted ON (((doubted.run_id = review.run_id) AND (NOT review.supported))))
     LEFT JOIN public.acknowledgements seen ON ((seen.acknowledgement_id = ( SELECT max(own.acknowledgement_id) AS max
           FROM public.acknowledgements own
          WHERE (own.alarm_id = alarms.alarm_id)))));
CREATE SEQUENCE public.alarms_alarm_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.alarms_alarm_id_seq OWNED BY public.alarms.alarm_id;
CREATE TABLE public.archived (
    series_id integer NOT NULL,
    edition date NOT NULL,
    date date NOT NULL,
    run_id integer NOT NULL,
    value double precision,
    provisional boolean NOT NULL
);
CREATE VIEW public.archive_log AS
 SELECT series.name AS series,
    archived.edition,
    archived.date,
    archived.value,
    archived.provisional,
    archived.run_id,
    series.credit
   FROM (public.archived
     JOIN public.series ON ((series.series_id = archived.series_id)));
CREATE TABLE public.change_starts (
    run_id integer NOT NULL,
    series_id integer NOT NULL,
    first_date date NOT NULL
);
CREATE TABLE public.data_notices (
    data_notice_id integer NOT NULL,
    series_id integer NOT NULL,
    run_id integer NOT NULL,
    date date NOT NULL,
    topic text NOT NULL,
    notice text NOT NULL,
    backfill boolean NOT NULL
);
CREATE SEQUENCE public.data_notices_data_notice_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.data_notices_data_notice_id_seq OWNED BY public.data_notices.data_notice_id;
CREATE VIEW public.delivery_log AS
 SELECT digests.message_id,
    digests.recipient,
    digests.subject,
    digests.composed_at,
    digests.delivery,
    digests.attempted_at,
    digests.detail,
    digests.run_id
   FROM public.digests;
CREATE SEQUENCE public.digests_digest_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.digests_digest_id_seq OWNED BY public.digests.digest_id;
CREATE TABLE public.epoch_settings (
    settings_id integer NOT NULL,
    settings text NOT NULL
);
CREATE TABLE public.epochs (
    epoch_id integer NOT NULL,
    series_id integer NOT NULL,
    first_run_id integer NOT NULL,
    run_id integer NOT NULL,
    train_start date NOT NULL,
    train_end date NOT NULL,
    watched_through date,
    m integer NOT NULL,
    horizon integer,
    beta double precision NOT NULL,
    rho double precision,
    scale double precision NOT NULL,
    critical_value double precision NOT NULL,
    steps bytea NOT NULL,
    covariates json NOT NULL,
    outcome text NOT NULL,
    reason text,
    settings_id integer
);
CREATE VIEW public.epoch_log AS
 SELECT epochs.epoch_id,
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
    (epochs.covariates)::text AS covariates,
    epoch_settings.settings,
    epochs.run_id
   FROM ((public.epochs
     JOIN public.series ON ((series.series_id = epochs.series_id)))
     JOIN public.epoch_settings ON ((epoch_settings.settings_id = epochs.settings_id)));
CREATE SEQUENCE public.epoch_settings_settings_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.epoch_settings_settings_id_seq OWNED BY public.epoch_settings.settings_id;
CREATE SEQUENCE public.epochs_epoch_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.epochs_epoch_id_seq OWNED BY public.epochs.epoch_id;
CREATE TABLE public.holds (
    hold_id integer NOT NULL,
    series_id integer NOT NULL,
    run_id integer NOT NULL,
    reason text NOT NULL,
    edition json NOT NULL,
    outcome text NOT NULL,
    closed_at timestamp without time zone,
    since date,
    kept integer
);
CREATE VIEW public.hold_log AS
 SELECT holds.hold_id,
    series.name AS series,
    runs.as_of,
    holds.reason,
    holds.outcome,
    holds.closed_at,
    holds.run_id
   FROM ((public.holds
     JOIN public.series ON ((series.series_id = holds.series_id)))
     JOIN public.runs ON ((runs.run_id = holds.run_id)));
CREATE SEQUENCE public.holds_hold_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.holds_hold_id_seq OWNED BY public.holds.hold_id;
CREATE TABLE public.nowcasts (
    series_id integer NOT NULL,
    date date NOT NULL,
    run_id integer NOT NULL,
    reported double precision NOT NULL,
    expected double precision NOT NULL,
    expected_low double precision NOT NULL,
    expected_high double precision NOT NULL
);
CREATE VIEW public.latest_nowcasts AS
 SELECT series.name AS series,
    nowcasts.date,
    nowcasts.reported,
    nowcasts.expected,
    nowcasts.expected_low,
    nowcasts.expected_high,
    runs.as_of,
    nowcasts.run_id
   FROM ((public.nowcasts
     JOIN public.series ON ((series.series_id = nowcasts.series_id)))
     JOIN public.runs ON ((runs.run_id = nowcasts.run_id)))
  WHERE (series.status IS NOT NULL);
CREATE TABLE public.observations (
    series_id integer NOT NULL,
    date date NOT NULL,
    run_id integer NOT NULL,
    value double precision,
    provisional boolean NOT NULL
);
CREATE VIEW public.latest_observations AS
 SELECT series.name AS series,
    observations.date,
    observations.value,
    observations.provisional,
    observations.run_id,
    series.credit
   FROM (public.observations
     JOIN public.series ON ((series.series_id = observations.series_id)))
  WHERE ((observations.value IS NOT NULL) AND (NOT (EXISTS ( SELECT 1
           FROM public.observations later
          WHERE ((later.series_id = observations.series_id) AND (later.date = observations.date) AND (later.run_id > observations.run_id))))));
CREATE VIEW public.notice_log AS
 SELECT data_notices.data_notice_id AS notice_id,
    series.name AS series,
    data_notices.date,
    runs.as_of AS told_on,
    data_notices.topic,
    data_notices.notice,
    data_notices.backfill,
    data_notices.run_id
   FROM ((public.data_notices
     JOIN public.series ON ((series.series_id = data_notices.series_id)))
     JOIN public.runs ON ((runs.run_id = data_notices.run_id)));
CREATE VIEW public.observation_log AS
 SELECT series.name AS series,
    observations.date,
    observations.value,
    observations.provisional,
    runs.as_of,
    observations.run_id,
    series.credit
   FROM ((public.observations
     JOIN public.series ON ((series.series_id = observations.series_id)))
     JOIN public.runs ON ((runs.run_id = observations.run_id)));
CREATE TABLE public.older_values (
    series_id integer NOT NULL,
    value_count integer NOT NULL,
    newest bytea NOT NULL,
    first_reports bytea NOT NULL
);
CREATE SEQUENCE public.outbox_notice_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.outbox_notice_id_seq OWNED BY public.outbox.notice_id;
CREATE TABLE public.rcawatch_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.trends (
    trend_id integer NOT NULL,
    series_id integer NOT NULL,
    run_id integer NOT NULL,
    date date NOT NULL,
    trend text NOT NULL,
    growth double precision NOT NULL,
    growth_low double precision NOT NULL,
    growth_high double precision NOT NULL,
    backfill boolean NOT NULL,
    withdraws boolean
);
CREATE VIEW public.run_log AS
 SELECT runs.run_id,
    runs.as_of,
    runs.week_from,
    runs.started_at,
    runs.finished_at,
    runs.outcome,
    runs.problems,
    runs.new_observations,
    ( SELECT count(*) AS count
           FROM public.alarms
          WHERE (alarms.run_id = runs.run_id)) AS new_alarms,
    ( SELECT count(*) AS count
           FROM public.digests
          WHERE (digests.run_id = runs.run_id)) AS new_emails,
    runs.version,
    ( SELECT count(*) AS count
           FROM public.trends
          WHERE (trends.run_id = runs.run_id)) AS new_trends
   FROM public.runs;
CREATE SEQUENCE public.runs_run_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.runs_run_id_seq OWNED BY public.runs.run_id;
CREATE SEQUENCE public.series_series_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.series_series_id_seq OWNED BY public.series.series_id;
CREATE VIEW public.series_status AS
 SELECT series.name AS series,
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
   FROM ((public.series
     JOIN public.runs ON ((runs.run_id = series.checked_run_id)))
     LEFT JOIN public.alarms ON (((alarms.series_id = series.series_id) AND (alarms.alarm_date = ( SELECT max(own.alarm_date) AS max
           FROM public.alarms own
          WHERE (own.series_id = series.series_id))))))
  WHERE (series.status IS NOT NULL);
CREATE TABLE public.snapshots (
    series_id integer NOT NULL,
    newest bytea NOT NULL,
    first_reports bytea NOT NULL,
    editions bytea,
    replaced bytea,
    value_count integer
);
CREATE TABLE public.standings (
    series_id integer NOT NULL,
    run_id integer NOT NULL,
    status text,
    reason text,
    boundary_share double precision,
    last_observation date,
    last_value double precision,
    recent_change double precision,
    trend text,
    trend_since date,
    growth double precision,
    growth_low double precision,
    growth_high double precision,
    pace text,
    pace_interval text,
    height text,
    peak_share double precision,
    doubling_days integer,
    lateness text,
    caveat text,
    covariates text,
    explained_share double precision,
    advice text
);
CREATE VIEW public.status_log AS
 SELECT series.name AS series,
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
   FROM ((public.standings
     JOIN public.series ON ((series.series_id = standings.series_id)))
     JOIN public.runs ON ((runs.run_id = standings.run_id)));
CREATE VIEW public.trend_log AS
 SELECT trends.trend_id,
    series.name AS series,
    trends.date,
    runs.as_of AS told_on,
    trends.trend,
    trends.growth,
    trends.growth_low,
    trends.growth_high,
    trends.backfill,
        CASE
            WHEN trends.backfill THEN 'summarised'::text
            ELSE ( SELECT
                    CASE max(
                        CASE digests.delivery
                            WHEN 'sent'::text THEN 0
                            WHEN 'saved'::text THEN 1
                            WHEN 'rejected'::text THEN 3
                            ELSE 2
                        END)
                        WHEN 0 THEN 'sent'::text
                        WHEN 1 THEN 'saved'::text
                        WHEN 2 THEN 'pending'::text
                        WHEN 3 THEN 'rejected'::text
                        ELSE 'muted'::text
                    END AS "case"
               FROM (public.outbox
                 LEFT JOIN public.digests ON ((digests.digest_id = outbox.digest_id)))
              WHERE (outbox.trend_id = trends.trend_id))
        END AS delivery,
    trends.run_id,
    trends.withdraws
   FROM ((public.trends
     JOIN public.series ON ((series.series_id = trends.series_id)))
     JOIN public.runs ON ((runs.run_id = trends.run_id)));
CREATE SEQUENCE public.trends_trend_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.trends_trend_id_seq OWNED BY public.trends.trend_id;
ALTER TABLE ONLY public.acknowledgements ALTER COLUMN acknowledgement_id SET DEFAULT nextval('public.acknowledgements_acknowledgement_id_seq'::regclass);
ALTER TABLE ONLY public.alarms ALTER COLUMN alarm_id SET DEFAULT nextval('public.alarms_alarm_id_seq'::regclass);
ALTER TABLE ONLY public.data_notices ALTER COLUMN data_notice_id SET DEFAULT nextval('public.data_notices_data_notice_id_seq'::regclass);
ALTER TABLE ONLY public.digests ALTER COLUMN digest_id SET DEFAULT nextval('public.digests_digest_id_seq'::regclass);
ALTER TABLE ONLY public.epoch_settings ALTER COLUMN settings_id SET DEFAULT nextval('public.epoch_settings_settings_id_seq'::regclass);
ALTER TABLE ONLY public.epochs ALTER COLUMN epoch_id SET DEFAULT nextval('public.epochs_epoch_id_seq'::regclass);
ALTER TABLE ONLY public.holds ALTER COLUMN hold_id SET DEFAULT nextval('public.holds_hold_id_seq'::regclass);
ALTER TABLE ONLY public.outbox ALTER COLUMN notice_id SET DEFAULT nextval('public.outbox_notice_id_seq'::regclass);
ALTER TABLE ONLY public.runs ALTER COLUMN run_id SET DEFAULT nextval('public.runs_run_id_seq'::regclass);
ALTER TABLE ONLY public.series ALTER COLUMN series_id SET DEFAULT nextval('public.series_series_id_seq'::regclass);
ALTER TABLE ONLY public.trends ALTER COLUMN trend_id SET DEFAULT nextval('public.trends_trend_id_seq'::regclass);
INSERT INTO public.acknowledgements VALUES (1, 1, '2026-12-24 17:14:09', 'duty', 'Seen');
INSERT INTO public.alarms VALUES (1, 1, 2, 2, '2021-03-08', '2021-03-04', 'down', 'reversed', 'The rise reversed into a fall', '+33% a week', '-16% in 4 days', 'The rise reversed into a fall after 2021-03-04. Before: +33% a week (95% interval +26% to +39%), doubling every 17 days (15 to 21). In the 4 days since: -16% in all (95% interval -31% to -2%), too soon for a steady rate.', 'segmentation', 3.482789423364249, 3.4571561497223176, 1.040647552735743, 0.9570747248880987, 0.04027125450225204, 0.033353731420820064, 0.04755388716670614, -0.04387380814475224, -0.09370877717820542, -0.003879141530061865, '2026-12-24 17:14:09', false, NULL, NULL);
INSERT INTO public.change_starts VALUES (1, 1, '2021-01-04');
INSERT INTO public.change_starts VALUES (2, 1, '2021-02-24');
INSERT INTO public.epoch_settings VALUES (1, '{"kind": "counts", "method": "calibrated", "frequency": "daily", "min_training": 21, "max_training": 112, "horizon": null, "alpha": 0.05, "sensitivity": "normal", "shortest_change": 7, "look_back": 56, "noise_window": 112, "weekday_weeks": 12, "wander": 0.07, "outlier_threshold": 2.0, "speed_up_margin": 1.0, "min_count": 15.0, "rolling": 1, "covariates": [], "exclude": [], "method_revision": 2}');
INSERT INTO public.epochs VALUES (1, 1, 1, 2, '2021-01-04', '2021-01-31', '2021-02-28', 28, 28, 1.040388689639825, NULL, 0.055325827261841536, 3.2036024729821215, '\x1c00000001000000e34800000909120708050006000502090005090f14100c090503080e070e0c0c', '[]', 'quiet', NULL, 1);
INSERT INTO public.epochs VALUES (2, 1, 2, 2, '2021-01-04', '2021-02-28', '2021-03-08', 56, 56, 1.040647552735743, NULL, 0.04227536894400302, 3.4571561497223176, '\x0800000001000000ff4800000d0601060d294b64', '[]', 'alarm', NULL, 1);
INSERT INTO public.epochs VALUES (3, 1, 2, 2, '2021-03-05', '2021-03-25', '2021-04-13', 21, 21, 0.9689376239386753, NULL, 0.027731075483765334, 3.0884999814769083, '\x13000000010000001849000000000006061b0e0600000a1313021417181d16', '[]', 'open', NULL, 1);
INSERT INTO public.observations VALUES (1, '2021-01-04', 1, 214, false);
INSERT INTO public.observations VALUES (1, '2021-01-05', 1, 179, false);
INSERT INTO public.observations VALUES (1, '2021-01-06', 1, 230, false);
INSERT INTO public.observations VALUES (1, '2021-01-07', 1, 237, false);
INSERT INTO public.observations VALUES (1, '2021-01-08', 1, 260, false);
INSERT INTO public.observations VALUES (1, '2021-01-09', 1, 274, false);
INSERT INTO public.observations VALUES (1, '2021-01-10', 1, 276, false);
INSERT INTO public.observations VALUES (1, '2021-01-11', 1, 296, false);
INSERT INTO public.observations VALUES (1, '2021-01-12', 1, 276, false);
INSERT INTO public.observations VALUES (1, '2021-01-13', 1, 307, false);
INSERT INTO public.observations VALUES (1, '2021-01-14', 1, 316, false);
INSERT INTO public.observations VALUES (1, '2021-01-15', 1, 333, false);
INSERT INTO public.observations VALUES (1, '2021-01-16', 1, 347, false);
INSERT INTO public.observations VALUES (1, '2021-01-17', 1, 326, false);
INSERT INTO public.observations VALUES (1, '2021-01-18', 1, 366, false);
INSERT INTO public.observations VALUES (1, '2021-01-19', 1, 378, false);
INSERT INTO public.observations VALUES (1, '2021-01-20', 1, 433, false);
INSERT INTO public.observations VALUES (1, '2021-01-21', 1, 415, false);
INSERT INTO public.observations VALUES (1, '2021-01-22', 1, 433, false);
INSERT INTO public.observations VALUES (1, '2021-01-23', 1, 438, false);
INSERT INTO public.observations VALUES (1, '2021-01-24', 1, 445, false);
INSERT INTO public.observations VALUES (1, '2021-01-25', 1, 445, false);
INSERT INTO public.observations VALUES (1, '2021-01-26', 1, 522, false);
INSERT INTO public.observations VALUES (1, '2021-01-27', 1, 553, false);
INSERT INTO public.observations VALUES (1, '2021-01-28', 1, 532, false);
INSERT INTO public.observations VALUES (1, '2021-01-29', 1, 562, false);
INSERT INTO public.observations VALUES (1, '2021-01-30', 1, 569, false);
INSERT INTO public.observations VALUES (1, '2021-01-31', 1, 606, false);
INSERT INTO public.observations VALUES (1, '2021-02-01', 1, 597, false);
INSERT INTO public.observations VALUES (1, '2021-02-02', 1, 649, false);
INSERT INTO public.observations VALUES (1, '2021-02-03', 1, 681, false);
INSERT INTO public.observations VALUES (1, '2021-02-04', 1, 729, false);
INSERT INTO public.observations VALUES (1, '2021-02-05', 1, 744, false);
INSERT INTO public.observations VALUES (1, '2021-02-06', 1, 779, false);
INSERT INTO public.observations VALUES (1, '2021-02-07', 1, 875, false);
INSERT INTO public.observations VALUES (1, '2021-02-08', 1, 867, false);
INSERT INTO public.observations VALUES (1, '2021-02-09', 1, 881, false);
INSERT INTO public.observations VALUES (1, '2021-02-10', 1, 907, false);
INSERT INTO public.observations VALUES (1, '2021-02-11', 1, 971, false);
INSERT INTO public.observations VALUES (1, '2021-02-12', 1, 947, false);
INSERT INTO public.observations VALUES (1, '2021-02-13', 1, 1089, false);
INSERT INTO public.observations VALUES (1, '2021-02-14', 1, 1120, false);
INSERT INTO public.observations VALUES (1, '2021-02-15', 1, 1115, false);
INSERT INTO public.observations VALUES (1, '2021-02-16', 1, 1138, false);
INSERT INTO public.observations VALUES (1, '2021-02-17', 1, 1204, false);
INSERT INTO public.observations VALUES (1, '2021-02-18', 1, 1271, false);
INSERT INTO public.observations VALUES (1, '2021-02-19', 1, 1334, false);
INSERT INTO public.observations VALUES (1, '2021-02-20', 1, 1393, false);
INSERT INTO public.observations VALUES (1, '2021-02-21', 1, 1489, false);
INSERT INTO public.observations VALUES (1, '2021-02-22', 1, 1521, false);
INSERT INTO public.observations VALUES (1, '2021-02-23', 1, 1520, false);
INSERT INTO public.observations VALUES (1, '2021-02-24', 2, 1572, false);
INSERT INTO public.observations VALUES (1, '2021-02-25', 2, 1724, false);
INSERT INTO public.observations VALUES (1, '2021-02-26', 2, 1679, false);
INSERT INTO public.observations VALUES (1, '2021-02-27', 2, 1815, false);
INSERT INTO public.observations VALUES (1, '2021-02-28', 2, 1922, false);
INSERT INTO public.observations VALUES (1, '2021-03-01', 2, 1927, false);
INSERT INTO public.observations VALUES (1, '2021-03-02', 2, 2081, false);
INSERT INTO public.observations VALUES (1, '2021-03-03', 2, 2236, false);
INSERT INTO public.observations VALUES (1, '2021-03-04', 2, 2212, false);
INSERT INTO public.observations VALUES (1, '2021-03-05', 2, 2194, false);
INSERT INTO public.observations VALUES (1, '2021-03-06', 2, 2064, false);
INSERT INTO public.observations VALUES (1, '2021-03-07', 2, 2004, false);
INSERT INTO public.observations VALUES (1, '2021-03-08', 2, 1878, false);
INSERT INTO public.observations VALUES (1, '2021-03-09', 2, 1868, false);
INSERT INTO public.observations VALUES (1, '2021-03-10', 2, 1932, false);
INSERT INTO public.observations VALUES (1, '2021-03-11', 2, 1840, false);
INSERT INTO public.observations VALUES (1, '2021-03-12', 2, 1720, false);
INSERT INTO public.observations VALUES (1, '2021-03-13', 2, 1682, false);
INSERT INTO public.observations VALUES (1, '2021-03-14', 2, 1668, false);
INSERT INTO public.observations VALUES (1, '2021-03-15', 2, 1557, false);
INSERT INTO public.observations VALUES (1, '2021-03-16', 2, 1592, false);
INSERT INTO public.observations VALUES (1, '2021-03-17', 2, 1472, false);
INSERT INTO public.observations VALUES (1, '2021-03-18', 2, 1500, false);
INSERT INTO public.observations VALUES (1, '2021-03-19', 2, 1424, false);
INSERT INTO public.observations VALUES (1, '2021-03-20', 2, 1430, false);
INSERT INTO public.observations VALUES (1, '2021-03-21', 2, 1369, false);
INSERT INTO public.observations VALUES (1, '2021-03-22', 2, 1241, false);
INSERT INTO public.observations VALUES (1, '2021-03-23', 2, 1269, false);
INSERT INTO public.observations VALUES (1, '2021-03-24', 2, 1199, false);
INSERT INTO public.observations VALUES (1, '2021-03-25', 2, 1180, false);
INSERT INTO public.observations VALUES (1, '2021-03-26', 2, 1106, false);
INSERT INTO public.observations VALUES (1, '2021-03-27', 2, 1108, false);
INSERT INTO public.observations VALUES (1, '2021-03-28', 2, 1056, false);
INSERT INTO public.observations VALUES (1, '2021-03-29', 2, 1058, false);
INSERT INTO public.observations VALUES (1, '2021-03-30', 2, 1018, false);
INSERT INTO public.observations VALUES (1, '2021-03-31', 2, 1065, false);
INSERT INTO public.observations VALUES (1, '2021-04-01', 2, 952, false);
INSERT INTO public.observations VALUES (1, '2021-04-02', 2, 892, false);
INSERT INTO public.observations VALUES (1, '2021-04-03', 2, 837, false);
INSERT INTO public.observations VALUES (1, '2021-04-04', 2, 822, false);
INSERT INTO public.observations VALUES (1, '2021-04-05', 2, 882, false);
INSERT INTO public.observations VALUES (1, '2021-04-06', 2, 866, false);
INSERT INTO public.observations VALUES (1, '2021-04-07', 2, 842, false);
INSERT INTO public.observations VALUES (1, '2021-04-08', 2, 721, false);
INSERT INTO public.observations VALUES (1, '2021-04-09', 2, 784, false);
INSERT INTO public.observations VALUES (1, '2021-04-10', 2, 726, false);
INSERT INTO public.observations VALUES (1, '2021-04-11', 2, 719, false);
INSERT INTO public.observations VALUES (1, '2021-04-12', 2, 701, false);
INSERT INTO public.observations VALUES (1, '2021-04-13', 2, 664, false);
INSERT INTO public.outbox VALUES (1, 'rcawatch@localhost.invalid', 'history', 1, NULL, NULL, NULL, NULL, '2021-02-23', 'rcawatch@localhost.invalid');
INSERT INTO public.outbox VALUES (2, 'rcawatch@localhost.invalid', 'trend', 1, NULL, NULL, NULL, 3, '2021-04-13', 'rcawatch@localhost.invalid');
INSERT INTO public.outbox VALUES (3, 'rcawatch@localhost.invalid', 'alarm', 1, 1, NULL, NULL, NULL, '2021-04-13', 'rcawatch@localhost.invalid');
INSERT INTO public.rcawatch_version VALUES ('0008');
INSERT INTO public.runs VALUES (1, '2021-02-23', '2021-02-17', '0.2.0', '2026-12-24 17:14:09', '2026-12-24 17:14:09', 'ok', NULL, 51, 'rcawatch.toml');
INSERT INTO public.runs VALUES (2, '2021-04-13', '2021-04-07', '0.2.0', '2026-12-24 17:14:09', '2026-12-24 17:14:09', 'ok', NULL, 49, 'rcawatch.toml');
INSERT INTO public.series VALUES (1, 'ward', 'ward', 'counts', NULL, 'monitoring', 'Compared with 2021-03-05 to 2021-03-25; 19 of 21 values judged.', 0.22456502718261678, '2021-04-13', 664, -0.1835022165927802, 2, '2021-01-04', '2021-04-13', 2, '{"kind": "counts", "method": "calibrated", "frequency": "daily", "min_training": 21, "max_training": 112, "horizon": null, "alpha": 0.05, "sensitivity": "normal", "shortest_change": 7, "look_back": 56, "noise_window": 112, "weekday_weeks": 12, "wander": 0.07, "outlier_threshold": 2.0, "speed_up_margin": 1.0, "min_count": 15.0, "rolling": 1, "covariates": [], "exclude": [], "method_revision": 2}', '2021-03-05', '2021-03-08', '2021-01-04', '2021-04-13', 2, '63ab4fe7328f9822', '2021-04-20', 'falling', '2021-03-12', -0.02659560916178914, -0.05361019223677644, 0.000418973913198159, '-17% a week', '-31% to 0%', '35% of the March 2021 peak; the lowest since February', 0.35038728088055443, 23, 'falling', '2021-03-12', '2021-04-13', 0, false, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{}', '{"checksum": 3134145191, "doubts": {}, "drift": null}');
INSERT INTO public.snapshots VALUES (1, '\x020000000000000002c7480000010000000100000063000000d600b300e600ed000401120114012801140133013c014d015b0146016e017a01b1019f01b101b601bd01bd010a0229021402320239025e0255028902a902d902e8020b036b03630371038b03cb03b303410460045b047204b404f70436057105d105f105f0052406bc068f061707820787072108bc08a40892081008d40756074c078c073007b8069206840615063806c005dc05900596055905d904f504af049c045204540420042204fa032904b8037c0345033603720362034a03d1021003d602cf02bd029802', '\x', '\xf9480000f94800002a4900002a490000', '\x', 100);
INSERT INTO public.standings VALUES (1, 1, 'monitoring', 'Compared with 2021-01-04 to 2021-01-31; 23 of 28 values judged.', 0.08252467621914565, '2021-02-23', 1520, 0.3355290242898312, 'rising', '2021-01-31', 0.03927997889183482, 0.023371863459686164, 0.05518809432398348, '+32% a week', '+18% to +47%', 'the highest on record', 1, 17, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.standings VALUES (1, 2, 'monitoring', 'Compared with 2021-03-05 to 2021-03-25; 19 of 21 values judged.', 0.22456502718261678, '2021-04-13', 664, -0.1835022165927802, 'falling', '2021-03-12', -0.02659560916178914, -0.05361019223677644, 0.000418973913198159, '-17% a week', '-31% to 0%', '35% of the March 2021 peak; the lowest since February', 0.35038728088055443, 23, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.trends VALUES (1, 1, 1, '2021-01-31', 'rising', 0.03819180527959026, 0.016541386365380915, 0.059842224193799615, true, false);
INSERT INTO public.trends VALUES (2, 1, 2, '2021-03-08', 'unclear', -0.008792732704085015, -0.03854752958788421, 0.020962064179714177, false, false);
INSERT INTO public.trends VALUES (3, 1, 2, '2021-03-12', 'falling', -0.017857831116132768, -0.049566764818249925, 0.01385110258598439, false, false);
SELECT pg_catalog.setval('public.acknowledgements_acknowledgement_id_seq', 1, true);
SELECT pg_catalog.setval('public.alarms_alarm_id_seq', 1, true);
SELECT pg_catalog.setval('public.data_notices_data_notice_id_seq', 1, false);
SELECT pg_catalog.setval('public.digests_digest_id_seq', 1, false);
SELECT pg_catalog.setval('public.epoch_settings_settings_id_seq', 1, true);
SELECT pg_catalog.setval('public.epochs_epoch_id_seq', 3, true);
SELECT pg_catalog.setval('public.holds_hold_id_seq', 1, false);
SELECT pg_catalog.setval('public.outbox_notice_id_seq', 3, true);
SELECT pg_catalog.setval('public.runs_run_id_seq', 2, true);
SELECT pg_catalog.setval('public.series_series_id_seq', 1, true);
SELECT pg_catalog.setval('public.trends_trend_id_seq', 3, true);
ALTER TABLE ONLY public.acknowledgements
    ADD CONSTRAINT pk_acknowledgements PRIMARY KEY (acknowledgement_id);
ALTER TABLE ONLY public.alarm_reviews
    ADD CONSTRAINT pk_alarm_reviews PRIMARY KEY (alarm_id, run_id);
ALTER TABLE ONLY public.alarms
    ADD CONSTRAINT pk_alarms PRIMARY KEY (alarm_id);
ALTER TABLE ONLY public.archived
    ADD CONSTRAINT pk_archived PRIMARY KEY (series_id, edition, date, run_id);
ALTER TABLE ONLY public.change_starts
    ADD CONSTRAINT pk_change_starts PRIMARY KEY (run_id, series_id);
ALTER TABLE ONLY public.data_notices
    ADD CONSTRAINT pk_data_notices PRIMARY KEY (data_notice_id);
ALTER TABLE ONLY public.digests
    ADD CONSTRAINT pk_digests PRIMARY KEY (digest_id);
ALTER TABLE ONLY public.epoch_settings
    ADD CONSTRAINT pk_epoch_settings PRIMARY KEY (settings_id);
ALTER TABLE ONLY public.epochs
    ADD CONSTRAINT pk_epochs PRIMARY KEY (epoch_id);
ALTER TABLE ONLY public.holds
    ADD CONSTRAINT pk_holds PRIMARY KEY (hold_id);
ALTER TABLE ONLY public.nowcasts
    ADD CONSTRAINT pk_nowcasts PRIMARY KEY (series_id, date);
ALTER TABLE ONLY public.observations
    ADD CONSTRAINT pk_observations PRIMARY KEY (series_id, date, run_id);
ALTER TABLE ONLY public.older_values
    ADD CONSTRAINT pk_older_values PRIMARY KEY (series_id);
ALTER TABLE ONLY public.outbox
    ADD CONSTRAINT pk_outbox PRIMARY KEY (notice_id);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT pk_runs PRIMARY KEY (run_id);
ALTER TABLE ONLY public.series
    ADD CONSTRAINT pk_series PRIMARY KEY (series_id);
ALTER TABLE ONLY public.snapshots
    ADD CONSTRAINT pk_snapshots PRIMARY KEY (series_id);
ALTER TABLE ONLY public.standings
    ADD CONSTRAINT pk_standings PRIMARY KEY (series_id, run_id);
ALTER TABLE ONLY public.trends
    ADD CONSTRAINT pk_trends PRIMARY KEY (trend_id);
ALTER TABLE ONLY public.rcawatch_version
    ADD CONSTRAINT rcawatch_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.alarms
    ADD CONSTRAINT uq_alarms_epoch_id UNIQUE (epoch_id);
ALTER TABLE ONLY public.alarms
    ADD CONSTRAINT uq_alarms_series_id_alarm_date UNIQUE (series_id, alarm_date);
ALTER TABLE ONLY public.digests
    ADD CONSTRAINT uq_digests_message_id UNIQUE (message_id);
ALTER TABLE ONLY public.series
    ADD CONSTRAINT uq_series_name UNIQUE (name);
CREATE INDEX ix_acknowledgements_alarm_id ON public.acknowledgements USING btree (alarm_id);
CREATE INDEX ix_alarms_run_id ON public.alarms USING btree (run_id);
CREATE INDEX ix_digests_run_id ON public.digests USING btree (run_id);
CREATE INDEX ix_epochs_series_id ON public.epochs USING btree (series_id, outcome);
CREATE INDEX ix_holds_series_id ON public.holds USING btree (series_id);
CREATE INDEX ix_outbox_alarm_id ON public.outbox USING btree (alarm_id);
CREATE INDEX ix_outbox_digest_id ON public.outbox USING btree (digest_id);
CREATE INDEX ix_outbox_trend_id ON public.outbox USING btree (trend_id);
CREATE INDEX ix_trends_run_id ON public.trends USING btree (run_id);
CREATE INDEX ix_trends_series_id ON public.trends USING btree (series_id);
ALTER TABLE ONLY public.acknowledgements
    ADD CONSTRAINT fk_acknowledgements_alarm_id FOREIGN KEY (alarm_id) REFERENCES public.alarms(alarm_id);
ALTER TABLE ONLY public.alarm_reviews
    ADD CONSTRAINT fk_alarm_reviews_alarm_id FOREIGN KEY (alarm_id) REFERENCES public.alarms(alarm_id);
ALTER TABLE ONLY public.alarm_reviews
    ADD CONSTRAINT fk_alarm_reviews_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.alarms
    ADD CONSTRAINT fk_alarms_epoch_id FOREIGN KEY (epoch_id) REFERENCES public.epochs(epoch_id);
ALTER TABLE ONLY public.alarms
    ADD CONSTRAINT fk_alarms_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.alarms
    ADD CONSTRAINT fk_alarms_series_id FOREIGN KEY (series_id) REFERENCES public.series(series_id);
ALTER TABLE ONLY public.change_starts
    ADD CONSTRAINT fk_change_starts_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.change_starts
    ADD CONSTRAINT fk_change_starts_series_id FOREIGN KEY (series_id) REFERENCES public.series(series_id);
ALTER TABLE ONLY public.data_notices
    ADD CONSTRAINT fk_data_notices_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.data_notices
    ADD CONSTRAINT fk_data_notices_series_id FOREIGN KEY (series_id) REFERENCES public.series(series_id);
ALTER TABLE ONLY public.digests
    ADD CONSTRAINT fk_digests_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.epochs
    ADD CONSTRAINT fk_epochs_first_run_id FOREIGN KEY (first_run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.epochs
    ADD CONSTRAINT fk_epochs_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.epochs
    ADD CONSTRAINT fk_epochs_series_id FOREIGN KEY (series_id) REFERENCES public.series(series_id);
ALTER TABLE ONLY public.holds
    ADD CONSTRAINT fk_holds_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.holds
    ADD CONSTRAINT fk_holds_series_id FOREIGN KEY (series_id) REFERENCES public.series(series_id);
ALTER TABLE ONLY public.older_values
    ADD CONSTRAINT fk_older_values_series_id FOREIGN KEY (series_id) REFERENCES public.series(series_id);
ALTER TABLE ONLY public.outbox
    ADD CONSTRAINT fk_outbox_alarm_id FOREIGN KEY (alarm_id) REFERENCES public.alarms(alarm_id);
ALTER TABLE ONLY public.outbox
    ADD CONSTRAINT fk_outbox_digest_id FOREIGN KEY (digest_id) REFERENCES public.digests(digest_id);
ALTER TABLE ONLY public.outbox
    ADD CONSTRAINT fk_outbox_series_id FOREIGN KEY (series_id) REFERENCES public.series(series_id);
ALTER TABLE ONLY public.outbox
    ADD CONSTRAINT fk_outbox_trend_id FOREIGN KEY (trend_id) REFERENCES public.trends(trend_id);
ALTER TABLE ONLY public.series
    ADD CONSTRAINT fk_series_changed_run_id FOREIGN KEY (changed_run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.series
    ADD CONSTRAINT fk_series_checked_run_id FOREIGN KEY (checked_run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.series
    ADD CONSTRAINT fk_series_judged_run_id FOREIGN KEY (judged_run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.snapshots
    ADD CONSTRAINT fk_snapshots_series_id FOREIGN KEY (series_id) REFERENCES public.series(series_id);
ALTER TABLE ONLY public.standings
    ADD CONSTRAINT fk_standings_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.standings
    ADD CONSTRAINT fk_standings_series_id FOREIGN KEY (series_id) REFERENCES public.series(series_id);
ALTER TABLE ONLY public.trends
    ADD CONSTRAINT fk_trends_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.trends
    ADD CONSTRAINT fk_trends_series_id FOREIGN KEY (series_id) REFERENCES public.series(series_id);
