import com.fasterxml.jackson.databind.*;
import java.io.*;
import java.time.Duration;
import java.util.*;
import org.apache.kafka.clients.admin.*;
import org.apache.kafka.clients.consumer.*;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.*;

/** Kafka's own clients, driven by one JSON command on each line. Each gets one line as its answer. Bytes are in Base64. */
public class JavaClient {
  static final ObjectMapper JSON = new ObjectMapper();
  static final Map<JsonNode, KafkaProducer<byte[], byte[]>> producers = new HashMap<>();
  static Map<String, Object> server;
  static Admin admin;

  public static void main(String[] args) throws Exception {
    server = Map.of("bootstrap.servers", args[0]);
    admin = Admin.create(server);
    var input = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
    var output = new PrintStream(System.out, true, "UTF-8");
    for (String line; (line = input.readLine()) != null; ) {
      try {
        output.println(JSON.writeValueAsString(Collections.singletonMap("result", run(JSON.readTree(line)))));
      } catch (Exception error) {
        output.println(JSON.writeValueAsString(Map.of("error", error.toString())));
      }
    }
    Runtime.getRuntime().halt(0);
  }

  static Object run(JsonNode command) throws Exception {
    String topic = command.path("topic").asText();
    int count = command.path("count").asInt();
    switch (command.get("do").asText()) {
      case "create" -> admin.createTopics(List.of(new NewTopic(topic, count, (short) 1).configs(settings(command)))).all().get();
      case "grow" -> admin.createPartitions(Map.of(topic, NewPartitions.increaseTo(count))).all().get();
      case "delete" -> admin.deleteTopics(List.of(topic)).all().get();
      case "expire" -> admin.deleteRecords(Map.of(new TopicPartition(topic, 0), RecordsToDelete.beforeOffset(count))).all().get();
      case "begin" -> producer(command).beginTransaction();
      case "commit" -> producer(command).commitTransaction();
      case "abort" -> producer(command).abortTransaction();
      case "send" -> { return send(topic, command); }
      case "read" -> { return read(topic); }
      default -> throw new IllegalArgumentException(command.toString());
    }
    return null;
  }

  static Map<String, String> settings(JsonNode command) {
    var settings = new HashMap<String, String>();
    command.path("settings").properties().forEach(entry -> settings.put(entry.getKey(), entry.getValue().asText()));
    return settings;
  }

  static KafkaProducer<byte[], byte[]> producer(JsonNode command) {
    return producers.computeIfAbsent(command.path("settings"), key -> {
      var settings = new HashMap<>(server);
      settings.putAll(settings(command));
      var producer = new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer());
      if (key.has("transactional.id")) producer.initTransactions();
      return producer;
    });
  }

  static List<Integer> send(String topic, JsonNode command) throws Exception {
    var producer = producer(command);
    var sent = new ArrayList<java.util.concurrent.Future<RecordMetadata>>();
    for (JsonNode item : command.get("records")) {
      Integer partition = item.has("partition") ? item.get("partition").asInt() : null;
      Long time = item.has("timestamp") ? item.get("timestamp").asLong() : null;
      var record = new ProducerRecord<>(topic, partition, time, item.path("key").binaryValue(), item.path("value").binaryValue());
      for (JsonNode header : item.path("headers")) record.headers().add(header.get("key").asText(), header.get("value").binaryValue());
      sent.add(producer.send(record));
    }
    producer.flush();
    var partitions = new ArrayList<Integer>();
    for (var future : sent) partitions.add(future.get().partition());
    return partitions;
  }

  static List<Object> read(String topic) {
    var records = new ArrayList<Object>();
    var settings = new HashMap<>(server);
    settings.put("fetch.max.wait.ms", "10");
    try (var consumer = new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      var partitions = consumer.partitionsFor(topic).stream().map(info -> new TopicPartition(topic, info.partition())).toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      var ends = consumer.endOffsets(partitions);
      while (partitions.stream().anyMatch(partition -> consumer.position(partition) < ends.get(partition))) {
        for (var record : consumer.poll(Duration.ofMillis(50))) {
          var headers = Arrays.stream(record.headers().toArray()).map(header -> Arrays.asList(header.key(), header.value())).toList();
          records.add(Arrays.asList(record.partition(), record.offset(), record.key(), record.value(), headers));
        }
      }
    }
    return records;
  }
}
