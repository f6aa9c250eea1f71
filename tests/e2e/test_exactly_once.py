"""Crashes, outages and failover. FAULT_KILLS sets how many times the first test kills."""

import os
import random
import signal
import subprocess
import threading
import time

import pytest
from cluster import Broker, Scene
from support import corewatch, free_port

pytestmark = pytest.mark.kafka
FLAGS = (
    "--window=2m",
    "--step=1m",
    "--lateness=20s",
    "--idle=0",
    "--commit-interval=100ms",
    "--span=4",
    "--top=12",
)


class Stream:
    """Sends a demo to some topics bit by bit, until it is told to finish."""

    def __init__(self, kafka, topics, minutes=60, seconds=20):
        self.kafka, self.topics = kafka, topics
        self.text = corewatch("generate", "demo", "--steps", minutes).out
        self.rows = self.text.splitlines()[1:]
        self.pause = seconds * 100 / len(self.rows)
        self.hurry = threading.Event()
        self.thread = threading.Thread(target=self.send)
        self.thread.start()

    def send(self):
        for at in range(0, len(self.rows), 100):
            for topic in self.topics:
                for partition in (0, 1):
                    self.kafka.producer.produce(
                        topic,
                        "\n".join(self.rows[at + partition : at + 100 : 2]) or "# none",
                        partition=partition,
                    )
            self.hurry.wait(self.pause)
        self.kafka.producer.flush(120)

    def finish(self):
        self.hurry.set()
        self.thread.join()

    def check(self):
        """Finishes the topics, and compares what was published with an undisturbed run."""
        self.finish()
        corewatch(*self.kafka.run(",".join(self.topics), *FLAGS, "--exit-at-end"))
        published = self.kafka.published("snapshots", "alerts", "rejects")
        for topic in self.topics:
            expected = corewatch(
                "run", "-", *FLAGS, "--validate-every=0", "--graph", topic, stdin=self.text
            )
            assert expected.of("alert")
            assert [r for r in published if r["graph"] == topic] == expected.of(
                "snapshot"
            ) + expected.of("alert")
        validations = [(r["graph"], r["start"]) for r in self.kafka.published("validations")]
        assert len(validations) == len(set(validations)) > 0


@pytest.mark.timeout(1200)
def test_kill_9_at_random_moments(kafka, live):
    kills, rng = int(os.environ.get("FAULT_KILLS", "6")), random.Random(1)
    stream = Stream(kafka, [kafka.topic(partitions=2)], minutes=10 * kills, seconds=2.5 * kills)
    for _ in range(kills):
        monitor = live(*kafka.run(stream.topics[0], *FLAGS))
        moment = rng.choice(["this instance has", "checkpoint", "checkpoint", "checkpoint"])
        monitor.expect(lambda monitor=monitor, moment=moment: moment in monitor.log)
        time.sleep(rng.random() * 0.6)
        monitor.stop(signal.SIGKILL)
    stream.check()


def test_a_frozen_instance_that_wakes_after_being_replaced(kafka, live):
    stream = Stream(kafka, [kafka.topic(partitions=2)], minutes=120, seconds=40)
    frozen = live(*kafka.run(stream.topics[0], *FLAGS))
    frozen.await_records("snapshot", 2)
    frozen.process.send_signal(signal.SIGSTOP)
    spare = live(*kafka.run(stream.topics[0], *FLAGS))
    spare.await_records("snapshot", 2)
    frozen.process.send_signal(signal.SIGCONT)
    frozen.expect(lambda: frozen.log.count("this instance has") > 1)
    stream.finish()
    frozen.stop()
    spare.stop()
    stream.check()


def test_three_instances_join_and_leave_over_twelve_graphs(kafka, live):
    stream = Stream(
        kafka, [kafka.topic(f"graph-{i}", 2) for i in range(12)], minutes=24, seconds=20
    )
    instances = []
    for _ in range(3):
        instances.append(live(*kafka.run(",".join(stream.topics), *FLAGS)))
        instances[-1].expect(lambda: "this instance has" in instances[-1].log)
        time.sleep(1.5)
    assert "has 12 of 12" in instances[0].log
    instances[0].stop(signal.SIGKILL)
    instances[1].stop()
    instances[2].expect(lambda: "has 12 of 12" in instances[2].log)
    instances[2].stop()
    stream.check()


@pytest.fixture
def own_broker(tmp_path):
    started = []

    def start(port, **settings):
        started.append(Broker(tmp_path / "kafka", port, **settings))
        started[0].script("start")
        return started[0]

    yield start
    for broker in started:
        broker.script("stop")


@pytest.mark.unsanitized
def test_a_broker_restart(own_broker, live):
    broker = own_broker(free_port(2))
    kafka = Scene(broker)
    stream = Stream(kafka, [kafka.topic(partitions=2)], seconds=30)
    monitor = live(*kafka.run(stream.topics[0], *FLAGS))
    monitor.await_records("snapshot", 3)
    broker.script("restart")
    stream.finish()
    monitor.expect(
        lambda: any(record["start"] == "2025-01-06T09:57:00Z" for record in monitor.records), 150
    )
    monitor.stop()
    stream.check()


@pytest.mark.unsanitized
def test_scram_over_tls_with_acls(own_broker, tmp_path, write):
    port, password = free_port(3), "correct-horse-battery"
    certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    request = (
        "req -x509 -newkey rsa:2048 -nodes -subj /CN=broker -addext subjectAltName=IP:127.0.0.1"
    )
    command = ["openssl", *request.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    store = write(key.read_text() + certificate.read_text(), "store.pem")
    extra = write(
        f"listeners=PLAINTEXT://127.0.0.1:{port},CONTROLLER://127.0.0.1:{port + 1},"
        f"SASL_SSL://127.0.0.1:{port + 2}\n"
        "sasl.enabled.mechanisms=SCRAM-SHA-256\n"
        "listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config="
        "org.apache.kafka.common.security.scram.ScramLoginModule required;\n"
        f"ssl.keystore.type=PEM\nssl.keystore.location={store}\n"
        "authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer\n"
        "super.users=User:ANONYMOUS\n",
        "extra.properties",
    )
    # Kafka 4 refuses the SCRAM nonce of librdkafka before 2.6.1, and Debian 12 has 2.0.2.
    settings = {"KAFKA_VERSION": "3.9.1", "KAFKA_SCRAM": f"monitor:{password}"}
    kafka = Scene(own_broker(port, KAFKA_EXTRA=str(extra), **settings))
    topic = kafka.topic()
    kafka.send(topic, [("a", "b", 1)])
    config = write(
        "[kafka]\nsecurity.protocol = sasl_ssl\nsasl.mechanism = SCRAM-SHA-256\n"
        f"sasl.username = monitor\nsasl.password = {password}\n",
        "c.ini",
    )
    command = [
        *kafka.run(topic, "--window=1s", "--exit-at-end", "--config", config),
        f"--brokers=127.0.0.1:{port + 2}",
        "--log-level=debug",
    ]
    trusting = [*command, "-X", f"ssl.ca.location={certificate}"]

    assert "certificate" in corewatch(*command, status=1).log.splitlines()[-1]
    wrong = corewatch(*trusting, "-X", "sasl.password=wrong-guess", status=1).log
    assert "cannot log in" in wrong and "wrong-guess" not in wrong
    kafka.allow("monitor", TOPIC="READ WRITE", GROUP="READ", TRANSACTIONAL_ID="WRITE")
    assert (
        f"{kafka.prefix}.state is missing and cannot be created"
        in corewatch(*trusting, status=1).log
    )
    kafka.allow("monitor", TOPIC="CREATE")
    run = corewatch(*trusting, "-X", "debug=security,conf")
    assert run.records == kafka.published("snapshots") != []
    assert password not in run.log + run.out
