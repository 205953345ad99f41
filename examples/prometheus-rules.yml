# Alerting rules for errlogd. They expect a scrape job named "errlogd":
#
#   rule_files: [prometheus-rules.yml]
#   scrape_configs:
#     - job_name: errlogd
#       authorization: { credentials_file: /etc/prometheus/errlogd-read-token }
#       static_configs: [{ targets: ['logs.example.com:8514'] }]
#
# Instances that share a database report the same figures for a webhook, so those rules take the largest.
groups:
  - name: errlogd
    rules:
      - alert: ErrlogdDown
        expr: up{job="errlogd"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'errlogd at {{ $labels.instance }} does not answer'

      - alert: ErrlogdStoreUnavailable
        # The size is left out of a scrape that could not read the store.
        expr: errlogd_subscribers unless errlogd_store_bytes
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'errlogd at {{ $labels.instance }} cannot read its store'

      - alert: ErrlogdDiskFull
        # A series appears with its first count, which increase() does not see.
        expr: >-
          errlogd_disk_full == 1
          or on (job, instance) increase(errlogd_refusals_total{code="ENOSPC"}[10m]) > 0
          or on (job, instance) (errlogd_refusals_total{code="ENOSPC"} unless errlogd_refusals_total{code="ENOSPC"} offset 10m)
        labels: { severity: critical }
        annotations:
          summary: 'errlogd at {{ $labels.instance }} refuses writes for lack of space'

      - alert: ErrlogdStoreDamaged
        expr: errlogd_store_damage{corrected="false"} > 0
        labels: { severity: critical }
        annotations:
          summary: 'errlogd at {{ $labels.instance }} has met damage in its store. GET /storage says where'

      - alert: ErrlogdStoreCorrected
        expr: errlogd_store_damage{corrected="true"} > 0
        labels: { severity: warning }
        annotations:
          summary: 'errlogd at {{ $labels.instance }} has corrected damage in its store. Check the disk and the memory'

      - alert: ErrlogdSyslogDropped
        expr: >-
          increase(errlogd_syslog_dropped_total[10m]) > 0
          or (errlogd_syslog_dropped_total unless errlogd_syslog_dropped_total offset 10m)
        labels: { severity: warning }
        annotations:
          summary: 'errlogd at {{ $labels.instance }} drops syslog messages ({{ $labels.reason }})'

      - alert: ErrlogdWebhookDisabled
        expr: max by (job, webhook) (errlogd_webhook_disabled) == 1
        labels: { severity: critical }
        annotations:
          summary: 'Webhook {{ $labels.webhook }} is disabled. Mend the receiver, then POST /webhooks/{{ $labels.webhook }}/enable'

      - alert: ErrlogdWebhookFailing
        expr: max by (job, webhook) (errlogd_webhook_consecutive_failures unless errlogd_webhook_disabled == 1) > 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: 'Calls to webhook {{ $labels.webhook }} fail. GET /webhooks/{{ $labels.webhook }} says why'

      - alert: ErrlogdWebhookBehind
        expr: max by (job, webhook) (errlogd_webhook_lag_entries) > 100
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: 'Webhook {{ $labels.webhook }} is {{ $value }} entries behind'

      - alert: ErrlogdWebhookSkipped
        expr: max by (job, webhook) (increase(errlogd_webhook_skipped_total[1h])) > 0
        labels: { severity: warning }
        annotations:
          summary: 'Webhook {{ $labels.webhook }} skipped a message that was too large for its receiver'

      - alert: ErrlogdHostsSilent
        expr: max by (job) (errlogd_hosts{state="silent"}) > 0
        labels: { severity: critical }
        annotations:
          summary: '{{ $value }} hosts have stopped reporting. GET /hosts?state=silent names them'

      - alert: ErrlogdIncidentsUnattended
        expr: max by (job, severity) (errlogd_incidents{state="open", severity=~"emerg|alert|crit"}) > 0
        for: 30m
        labels: { severity: warning, incident_severity: '{{ $labels.severity }}' }
        annotations:
          summary: 'Nobody has acknowledged {{ $value }} incidents of severity {{ $labels.severity }}'

      - alert: ErrlogdIncidentsBehind
        expr: max by (job) (errlogd_incidents_behind_entries) > 10000
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: 'Incidents, and so their alerts, are {{ $value }} entries behind'
