# Solve one file on a Ray cluster that KubeRay makes for the job and removes afterwards.
#
#   1. Build cluster/Dockerfile, push the image, and put its name in place of distmhd:local below.
#   2. Put the input, as problem.cnf, on a PersistentVolumeClaim named distmhd-data.
#   3. kubectl apply --filename cluster/rayjob.yaml
#
# The answer goes to problem.json on the volume, since Ray's log drops long lines. The log has a summary.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: distmhd
spec:
  entrypoint: >-
    distmhd solve /data/problem.cnf --ray auto --checkpoint /data/problem.checkpoint --output /data/problem.json
  # Each retry makes a new cluster, and resumes from the checkpoint on the volume.
  backoffLimit: 3
  shutdownAfterJobFinishes: true
  ttlSecondsAfterFinished: 60
  rayClusterSpec:
    rayVersion: "2.61.0"
    enableInTreeAutoscaling: true
    authOptions:
      mode: token
    headGroupSpec:
      rayStartParams:
        # The head's cores are left to the driver, which sends the tasks and adds their results.
        num-cpus: "0"
      template:
        spec:
          securityContext:
            fsGroup: 1000
          containers:
            - name: ray-head
              image: distmhd:local
              resources:
                requests: {cpu: "2", memory: 8Gi}
                limits: {cpu: "2", memory: 8Gi}
              volumeMounts:
                - {name: data, mountPath: /data}
          volumes:
            - name: data
              persistentVolumeClaim:
                claimName: distmhd-data
    workerGroupSpecs:
      # Workers need no volume: a task carries all that it needs.
      - groupName: workers
        replicas: 1
        minReplicas: 1
        maxReplicas: 32
        rayStartParams:
          # KubeRay would give the tasks the pod's whole limit. These are 28Gi and 2Gi, which leaves Ray itself 2Gi.
          memory: "30064771072"
          object-store-memory: "2147483648"
        template:
          spec:
            containers:
              - name: ray-worker
                image: distmhd:local
                resources:
                  requests: {cpu: "8", memory: 32Gi}
                  limits: {cpu: "8", memory: 32Gi}
